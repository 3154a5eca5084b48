package kernel

import (
	"encoding/binary"

	"github.com/lehr-solver/lehr/backends/internal/walk"
)

func (l *Ladder) loadBits(mask uint32, state []int32) {
	var chosen uint32
	for r, at := range l.p.place {
		chosen |= mask >> r & 1 << at
	}
	for i, x := range state {
		row := l.rows[i*packedRow:]
		binary.LittleEndian.PutUint32(row, binary.LittleEndian.Uint32(row)&^chosen|chosen*uint32(x))
	}
}

func (l *Ladder) readBits(replica int, state []int32) {
	at := l.p.place[replica]
	rows := l.rows[at/8:]
	for i := range state {
		state[i] = int32(rows[i*packedRow] >> (at % 8) & 1)
	}
}

// copyBits looks up what each byte of a row gives to the new row.
func (l *Ladder) copyBits(sources *[walk.Lanes]uint8) {
	var gives [packedRow][256]uint32
	for to, source := range sources {
		for value := range gives[source/8] {
			gives[source/8][value] |= uint32(value) >> (source % 8) & 1 << to
		}
	}
	for row := l.rows; len(row) >= packedRow; row = row[packedRow:] {
		binary.LittleEndian.PutUint32(row, gives[0][row[0]]|gives[1][row[1]]|gives[2][row[2]]|gives[3][row[3]])
	}
}
