package report

import "math"

// leafSize is the most discs that a box holds without being split.
const leafSize = 8

// tree sorts discs into nested boxes, so that far ones can be summed (Barnes and Hut)
// and near ones found. gonum's barneshut has no search for neighbours, and calls
// through interfaces for each pair.
type tree struct {
	discs []disc
	order []int32
	boxes []box // each before those within it
}

type box struct {
	// The box bounds the centres, and reach is the largest radius.
	left, right, top, bottom, reach float64
	x, y, mass                      float64
	// It holds order[first:last]. next is the first box that is not within it.
	first, last, next int32
}

func (b *box) isLeaf() bool { return b.last-b.first <= leafSize }

func newTree(discs []disc) *tree {
	t := &tree{discs: discs, order: make([]int32, len(discs))}
	for k := range t.order {
		t.order[k] = int32(k)
	}
	t.rebuild()
	return t
}

// rebuild follows the discs after they have moved.
func (t *tree) rebuild() {
	t.boxes = t.boxes[:0]
	t.split(0, int32(len(t.order)))
}

func (t *tree) split(first, last int32) {
	b := box{left: math.Inf(1), right: math.Inf(-1), top: math.Inf(1), bottom: math.Inf(-1), first: first, last: last}
	for _, k := range t.order[first:last] {
		d := &t.discs[k]
		b.left, b.right, b.top, b.bottom, b.reach = min(b.left, d.x), max(b.right, d.x), min(b.top, d.y), max(b.bottom, d.y), max(b.reach, d.r)
		b.x, b.y, b.mass = b.x+d.mass*d.x, b.y+d.mass*d.y, b.mass+d.mass
	}
	b.x, b.y = b.x/b.mass, b.y/b.mass
	at := len(t.boxes)
	t.boxes = append(t.boxes, b)
	if !b.isLeaf() {
		wide, middle := b.right-b.left > b.bottom-b.top, first
		for i := first; i < last; i++ {
			if d := &t.discs[t.order[i]]; wide && d.x < (b.left+b.right)/2 || !wide && d.y < (b.top+b.bottom)/2 {
				t.order[i], t.order[middle] = t.order[middle], t.order[i]
				middle++
			}
		}
		if middle == first || middle == last {
			middle = (first + last) / 2 // The discs are all in one place.
		}
		t.split(first, middle)
		t.split(middle, last)
	}
	t.boxes[at].next = int32(len(t.boxes))
}

// push returns the sum of mass/distance from all discs, as a vector at a point.
func (t *tree) push(x, y float64) (sumX, sumY float64) {
	// soften keeps two discs in one place from flinging each other away.
	const soften = 0.01
	for at := int32(0); int(at) < len(t.boxes); {
		b := &t.boxes[at]
		dx, dy, width, height := x-b.x, y-b.y, b.right-b.left, b.bottom-b.top
		switch square := dx*dx + dy*dy; {
		case square > width*width+height*height:
			scale := b.mass / (square + soften)
			sumX, sumY, at = sumX+scale*dx, sumY+scale*dy, b.next
		case b.isLeaf():
			for _, k := range t.order[b.first:b.last] {
				d := &t.discs[k]
				dx, dy := x-d.x, y-d.y
				scale := d.mass / (dx*dx + dy*dy + soften)
				sumX, sumY = sumX+scale*dx, sumY+scale*dy
			}
			at = b.next
		default:
			at++
		}
	}
	return sumX, sumY
}

// near calls visit for each pair of discs whose centres are within spread times
// the sum of their radii.
func (t *tree) near(spread float64, visit func(a, b int32)) {
	// crowd bounds the work where an input puts many vertices in one place.
	const crowd = 64
	for _, i := range t.order {
		a, found := &t.discs[i], 0
		for at := int32(0); int(at) < len(t.boxes) && found < crowd; at++ {
			b := &t.boxes[at]
			if gap := spread * (a.r + b.reach); a.x < b.left-gap || a.x > b.right+gap || a.y < b.top-gap || a.y > b.bottom+gap {
				at = b.next - 1
			} else if b.isLeaf() {
				for _, j := range t.order[b.first:b.last] {
					d := &t.discs[j]
					if dx, dy, apart := a.x-d.x, a.y-d.y, spread*(a.r+d.r); dx*dx+dy*dy < apart*apart {
						if found++; j < i {
							visit(i, j)
						}
					}
				}
			}
		}
	}
}
