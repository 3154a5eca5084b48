// Package walk defines the random walk that every lockstep backend follows: the
// integer form of a problem, the random numbers, and the sweeps. [Reference] is
// the definition; a faster [Engine] must give the same bits.
package walk
