package report

import (
	"math"
	"math/rand/v2"
)

// disc is a vertex or a cluster in the drawing.
type disc struct {
	X, Y, R float64
	Hue     hue
	Title   string
	Medoid  bool
}

// spring pulls two discs together.
type spring struct {
	a, b      int
	stiffness float64
}

// scatter starts the discs of each group together, the groups on a spiral.
func scatter(discs []disc, group func(int) int, groups int) {
	random := rand.New(rand.NewPCG(1, 1))
	radius := math.Sqrt(float64(len(discs)) / float64(groups))
	const goldenAngle = 2.399963229728653
	for k := range discs {
		place := float64(group(k))
		sin, cos := math.Sincos(place * goldenAngle)
		far := radius * math.Sqrt(place+0.5)
		discs[k].X, discs[k].Y = far*cos+radius*(random.Float64()-0.5), far*sin+radius*(random.Float64()-0.5)
	}
}

// relax balances the springs and a pull to the centre against a push of
// mass/distance between all pairs. Without springs, each disc gets room in
// proportion to its area.
//
// gonum's layouts would not do. EadesR2 takes over ten times as long, and has no
// pull to the centre, so on email-Eu-core a few vertices fly off and leave the rest
// in one blot. IsomapR2 draws football's clusters on top of each other, and takes a
// minute to put all of email-Eu-core, which is not connected, on one point.
func relax(discs []disc, springs []spring) {
	n := len(discs)
	x, y, fx, fy, held := make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, n)
	mass, area := make([]float64, n), 0.0
	for _, d := range discs {
		area += d.R * d.R
	}
	for k, d := range discs {
		x[k], y[k], mass[k] = d.X, d.Y, d.R*d.R*float64(n)/area
	}
	for _, s := range springs {
		held[s.a] += s.stiffness
		held[s.b] += s.stiffness
	}
	steps := min(max(100_000_000/(n*n), 50), 300)
	for step := range steps {
		for i := range x {
			fx[i], fy[i] = -x[i], -y[i]
			xi, yi, own, sumX, sumY := x[i], y[i], mass[i], 0.0, 0.0
			for j := range i {
				dx, dy := xi-x[j], yi-y[j]
				push := 1 / (dx*dx + dy*dy + 0.01)
				dx, dy = dx*push, dy*push
				sumX, sumY, fx[j], fy[j] = sumX+mass[j]*dx, sumY+mass[j]*dy, fx[j]-own*dx, fy[j]-own*dy
			}
			fx[i], fy[i] = fx[i]+sumX, fy[i]+sumY
		}
		for _, s := range springs {
			dx, dy := s.stiffness*(x[s.b]-x[s.a]), s.stiffness*(y[s.b]-y[s.a])
			fx[s.a], fy[s.a], fx[s.b], fy[s.b] = fx[s.a]+dx, fy[s.a]+dy, fx[s.b]-dx, fy[s.b]-dy
		}
		left := 1 - float64(step)/float64(steps)
		reach := 0.1 * math.Sqrt(float64(n)) * left * left
		for i := range x {
			move := min(1/(2+held[i]), reach/(math.Hypot(fx[i], fy[i])+1e-9))
			x[i], y[i] = x[i]+move*fx[i], y[i]+move*fy[i]
		}
	}
	for k := range discs {
		discs[k].X, discs[k].Y = x[k], y[k]
	}
}

// fit centres the discs on the canvas and spreads them to its margins.
func fit(discs []disc) {
	left, right, top, bottom := math.Inf(1), math.Inf(-1), math.Inf(1), math.Inf(-1)
	for _, d := range discs {
		left, right, top, bottom = min(left, d.X), max(right, d.X), min(top, d.Y), max(bottom, d.Y)
	}
	scaleX, scaleY := canvas, canvas
	for _, d := range discs {
		room := canvas/2 - d.R - 14
		scaleX, scaleY = min(scaleX, room/math.Abs(d.X-(left+right)/2)), min(scaleY, room/math.Abs(d.Y-(top+bottom)/2))
	}
	// A little stretch fills the square; more would distort.
	scaleX, scaleY = min(scaleX, 1.4*scaleY), min(scaleY, 1.4*scaleX)
	for k := range discs {
		d := &discs[k]
		d.X, d.Y = canvas/2+scaleX*(d.X-(left+right)/2), canvas/2+scaleY*(d.Y-(top+bottom)/2)
	}
}

// separate pushes apart the discs that overlap, within the canvas.
func separate(discs []disc) {
	for range min(max(20_000_000/(len(discs)*len(discs)), 5), 60) {
		for i := range discs {
			a := &discs[i]
			for j := range i {
				b := &discs[j]
				dx, dy, apart := a.X-b.X, a.Y-b.Y, 1.15*(a.R+b.R)
				if square := dx*dx + dy*dy; square < apart*apart && square > 0 {
					push := (apart/math.Sqrt(square) - 1) / 2
					a.X, a.Y, b.X, b.Y = a.X+push*dx, a.Y+push*dy, b.X-push*dx, b.Y-push*dy
				}
			}
		}
		for k := range discs {
			d := &discs[k]
			d.X, d.Y = min(max(d.X, d.R+2), canvas-d.R-2), min(max(d.Y, d.R+2), canvas-d.R-2)
		}
	}
}

// arrange moves scattered discs to their places on the canvas.
func arrange(discs []disc, springs []spring) {
	relax(discs, springs)
	fit(discs)
	separate(discs)
}
