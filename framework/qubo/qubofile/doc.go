// Package qubofile reads and writes QUBOs as text. Each format has a header, and then lines of "i j weight".
//
//	Format       Header                       First bit  An entry off the diagonal counts
//	qbsolv       p qubo 0 BITS NODES COUPLERS 0          once
//	Biq Mac      BITS ENTRIES                 1          twice, being half of a symmetric matrix
//	dimod's COO  # vartype=BINARY             0          once
package qubofile
