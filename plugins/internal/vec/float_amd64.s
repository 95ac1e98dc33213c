//go:build !purego

#include "textflag.h"

// In every kernel AX is the index and CX the number of elements left.

// SUM leaves the sum of the four lanes of y in the low lane of x, which is the low half of y.
#define SUM(y, x) \
	VEXTRACTF128 $1, y, X14; \
	VADDPD       X14, x, x;  \
	VHADDPD      x, x, x

// COUNTS converts four uint16 at an offset from the index.
#define COUNTS(offset, x, y) \
	VPMOVZXWD offset(BX)(AX*2), x; \
	VCVTDQ2PD x, y

// Sixteen lanes read at byte 8·(16 − n) select the first n.
DATA lanes<>+0(SB)/8, $-1
DATA lanes<>+8(SB)/8, $-1
DATA lanes<>+16(SB)/8, $-1
DATA lanes<>+24(SB)/8, $-1
DATA lanes<>+32(SB)/8, $-1
DATA lanes<>+40(SB)/8, $-1
DATA lanes<>+48(SB)/8, $-1
DATA lanes<>+56(SB)/8, $-1
DATA lanes<>+64(SB)/8, $-1
DATA lanes<>+72(SB)/8, $-1
DATA lanes<>+80(SB)/8, $-1
DATA lanes<>+88(SB)/8, $-1
DATA lanes<>+96(SB)/8, $-1
DATA lanes<>+104(SB)/8, $-1
DATA lanes<>+112(SB)/8, $-1
DATA lanes<>+120(SB)/8, $-1
GLOBL lanes<>(SB), RODATA|NOPTR, $256

// ADDROW adds row AX of a strip, which is in Y7 to Y10, to Y0 to Y3, squared if R11 says so. Then it turns to the next row.
#define ADDROW(weigh) \
	TESTQ        R11, R11;       \
	JEQ          weigh;          \
	VMULPD       Y7, Y7, Y7;     \
	VMULPD       Y8, Y8, Y8;     \
	VMULPD       Y9, Y9, Y9;     \
	VMULPD       Y10, Y10, Y10;  \
weigh:                           \
	VBROADCASTSD (R8)(AX*8), Y4; \
	VFMADD231PD  Y7, Y4, Y0;     \
	VFMADD231PD  Y8, Y4, Y1;     \
	VFMADD231PD  Y9, Y4, Y2;     \
	VFMADD231PD  Y10, Y4, Y3;    \
	ADDQ         R10, BX;        \
	INCQ         AX

TEXT ·dot(SB), NOSPLIT, $0-56
	CMPB ·hasAVX2(SB), $0
	JNE  vector
	JMP  ·dotGo(SB)

vector:
	MOVQ   x_base+0(FP), SI
	MOVQ   x_len+8(FP), CX
	MOVQ   y_base+24(FP), DI
	XORQ   AX, AX
	VXORPD Y0, Y0, Y0
	VXORPD Y1, Y1, Y1
	VXORPD Y2, Y2, Y2
	VXORPD Y3, Y3, Y3

by16:
	CMPQ        CX, $16
	JLT         by4
	VMOVUPD     (SI)(AX*8), Y4
	VMOVUPD     32(SI)(AX*8), Y5
	VMOVUPD     64(SI)(AX*8), Y6
	VMOVUPD     96(SI)(AX*8), Y7
	VFMADD231PD (DI)(AX*8), Y4, Y0
	VFMADD231PD 32(DI)(AX*8), Y5, Y1
	VFMADD231PD 64(DI)(AX*8), Y6, Y2
	VFMADD231PD 96(DI)(AX*8), Y7, Y3
	ADDQ        $16, AX
	SUBQ        $16, CX
	JMP         by16

by4:
	CMPQ        CX, $4
	JLT         reduce
	VMOVUPD     (SI)(AX*8), Y4
	VFMADD231PD (DI)(AX*8), Y4, Y0
	ADDQ        $4, AX
	SUBQ        $4, CX
	JMP         by4

reduce:
	VADDPD Y1, Y0, Y0
	VADDPD Y3, Y2, Y2
	VADDPD Y2, Y0, Y0
	SUM(Y0, X0)

by1:
	DECQ        CX
	JLT         done
	VMOVSD      (SI)(AX*8), X4
	VFMADD231SD (DI)(AX*8), X4, X0
	INCQ        AX
	JMP         by1

done:
	VMOVSD X0, ret+48(FP)
	VZEROUPPER
	RET

TEXT ·axpy(SB), NOSPLIT, $0-56
	CMPB ·hasAVX2(SB), $0
	JNE  vector
	JMP  ·axpyGo(SB)

vector:
	VBROADCASTSD a+0(FP), Y0
	MOVQ         x_base+8(FP), SI
	MOVQ         x_len+16(FP), CX
	MOVQ         y_base+32(FP), DI
	XORQ         AX, AX

by8:
	CMPQ        CX, $8
	JLT         by1
	VMOVUPD     (DI)(AX*8), Y1
	VMOVUPD     32(DI)(AX*8), Y2
	VFMADD231PD (SI)(AX*8), Y0, Y1
	VFMADD231PD 32(SI)(AX*8), Y0, Y2
	VMOVUPD     Y1, (DI)(AX*8)
	VMOVUPD     Y2, 32(DI)(AX*8)
	ADDQ        $8, AX
	SUBQ        $8, CX
	JMP         by8

by1:
	DECQ        CX
	JLT         done
	VMOVSD      (DI)(AX*8), X1
	VFMADD231SD (SI)(AX*8), X0, X1
	VMOVSD      X1, (DI)(AX*8)
	INCQ        AX
	JMP         by1

done:
	VZEROUPPER
	RET

TEXT ·dot4(SB), NOSPLIT, $0-152
	CMPB ·hasAVX2(SB), $0
	JNE  vector
	JMP  ·dot4Go(SB)

vector:
	MOVQ   x_base+0(FP), SI
	MOVQ   x_len+8(FP), CX
	MOVQ   a_base+24(FP), R8
	MOVQ   b_base+48(FP), R9
	MOVQ   c_base+72(FP), R10
	MOVQ   d_base+96(FP), R11
	XORQ   AX, AX
	VXORPD Y0, Y0, Y0
	VXORPD Y1, Y1, Y1
	VXORPD Y2, Y2, Y2
	VXORPD Y3, Y3, Y3

by4:
	CMPQ        CX, $4
	JLT         reduce
	VMOVUPD     (SI)(AX*8), Y4
	VFMADD231PD (R8)(AX*8), Y4, Y0
	VFMADD231PD (R9)(AX*8), Y4, Y1
	VFMADD231PD (R10)(AX*8), Y4, Y2
	VFMADD231PD (R11)(AX*8), Y4, Y3
	ADDQ        $4, AX
	SUBQ        $4, CX
	JMP         by4

reduce:
	SUM(Y0, X0)
	SUM(Y1, X1)
	SUM(Y2, X2)
	SUM(Y3, X3)

by1:
	DECQ        CX
	JLT         done
	VMOVSD      (SI)(AX*8), X4
	VFMADD231SD (R8)(AX*8), X4, X0
	VFMADD231SD (R9)(AX*8), X4, X1
	VFMADD231SD (R10)(AX*8), X4, X2
	VFMADD231SD (R11)(AX*8), X4, X3
	INCQ        AX
	JMP         by1

done:
	VMOVSD X0, xa+120(FP)
	VMOVSD X1, xb+128(FP)
	VMOVSD X2, xc+136(FP)
	VMOVSD X3, xd+144(FP)
	VZEROUPPER
	RET

// A strip of 16 columns stays in registers while the rows pass. The last strip is masked.
TEXT ·addRows(SB), NOSPLIT, $0-73
	CMPB ·hasAVX2(SB), $0
	JNE  vector
	JMP  ·addRowsGo(SB)

vector:
	MOVQ    y_base+0(FP), DI
	MOVQ    y_len+8(FP), CX
	MOVQ    weights_base+24(FP), R8
	MOVQ    weights_len+32(FP), R9
	MOVQ    matrix_base+48(FP), SI
	MOVBQZX squared+72(FP), R11
	MOVQ    CX, R10
	SHLQ    $3, R10                 // bytes in a row
	TESTQ   R9, R9
	JEQ     done

by16:
	CMPQ    CX, $16
	JLT     rest
	VMOVUPD (DI), Y0
	VMOVUPD 32(DI), Y1
	VMOVUPD 64(DI), Y2
	VMOVUPD 96(DI), Y3
	MOVQ    SI, BX
	XORQ    AX, AX

row:
	VMOVUPD (BX), Y7
	VMOVUPD 32(BX), Y8
	VMOVUPD 64(BX), Y9
	VMOVUPD 96(BX), Y10
	ADDROW(weigh)
	CMPQ    AX, R9
	JLT     row
	VMOVUPD Y0, (DI)
	VMOVUPD Y1, 32(DI)
	VMOVUPD Y2, 64(DI)
	VMOVUPD Y3, 96(DI)
	ADDQ    $128, DI
	ADDQ    $128, SI
	SUBQ    $16, CX
	JMP     by16

rest:
	NEGQ       CX
	JEQ        done
	LEAQ       lanes<>+128(SB), BX
	VMOVUPD    (BX)(CX*8), Y11
	VMOVUPD    32(BX)(CX*8), Y12
	VMOVUPD    64(BX)(CX*8), Y13
	VMOVUPD    96(BX)(CX*8), Y14
	VMASKMOVPD (DI), Y11, Y0
	VMASKMOVPD 32(DI), Y12, Y1
	VMASKMOVPD 64(DI), Y13, Y2
	VMASKMOVPD 96(DI), Y14, Y3
	MOVQ       SI, BX
	XORQ       AX, AX

maskedRow:
	VMASKMOVPD (BX), Y11, Y7
	VMASKMOVPD 32(BX), Y12, Y8
	VMASKMOVPD 64(BX), Y13, Y9
	VMASKMOVPD 96(BX), Y14, Y10
	ADDROW(weighMasked)
	CMPQ       AX, R9
	JLT        maskedRow
	VMASKMOVPD Y0, Y11, (DI)
	VMASKMOVPD Y1, Y12, 32(DI)
	VMASKMOVPD Y2, Y13, 64(DI)
	VMASKMOVPD Y3, Y14, 96(DI)

done:
	VZEROUPPER
	RET

TEXT ·dotCounts(SB), NOSPLIT, $0-56
	CMPB ·hasAVX2(SB), $0
	JNE  vector
	JMP  ·dotCountsGo(SB)

vector:
	MOVQ   x_base+0(FP), SI
	MOVQ   x_len+8(FP), CX
	MOVQ   counts_base+24(FP), BX
	XORQ   AX, AX
	VXORPD Y0, Y0, Y0
	VXORPD Y1, Y1, Y1
	VXORPD Y2, Y2, Y2
	VXORPD Y3, Y3, Y3

by16:
	CMPQ        CX, $16
	JLT         reduce
	COUNTS(0, X4, Y4)
	COUNTS(8, X5, Y5)
	COUNTS(16, X6, Y6)
	COUNTS(24, X7, Y7)
	VFMADD231PD (SI)(AX*8), Y4, Y0
	VFMADD231PD 32(SI)(AX*8), Y5, Y1
	VFMADD231PD 64(SI)(AX*8), Y6, Y2
	VFMADD231PD 96(SI)(AX*8), Y7, Y3
	ADDQ        $16, AX
	SUBQ        $16, CX
	JMP         by16

reduce:
	VADDPD Y1, Y0, Y0
	VADDPD Y3, Y2, Y2
	VADDPD Y2, Y0, Y0
	SUM(Y0, X0)

by1:
	DECQ        CX
	JLT         done
	MOVWLZX     (BX)(AX*2), DX
	VCVTSI2SDL  DX, X1, X4
	VFMADD231SD (SI)(AX*8), X4, X0
	INCQ        AX
	JMP         by1

done:
	VMOVSD X0, ret+48(FP)
	VZEROUPPER
	RET

TEXT ·addLine(SB), NOSPLIT, $0-88
	CMPB ·hasAVX2(SB), $0
	JNE  vector
	JMP  ·addLineGo(SB)

vector:
	MOVQ         y_base+0(FP), DI
	MOVQ         y_len+8(FP), CX
	MOVQ         weights_base+24(FP), SI
	MOVQ         counts_base+48(FP), BX
	VBROADCASTSD intercept+72(FP), Y0
	VBROADCASTSD slope+80(FP), Y1
	XORQ         AX, AX

by4:
	CMPQ        CX, $4
	JLT         by1
	COUNTS(0, X2, Y2)
	VFMADD213PD Y0, Y1, Y2
	VMOVUPD     (DI)(AX*8), Y3
	VFMADD231PD (SI)(AX*8), Y2, Y3
	VMOVUPD     Y3, (DI)(AX*8)
	ADDQ        $4, AX
	SUBQ        $4, CX
	JMP         by4

by1:
	DECQ        CX
	JLT         done
	MOVWLZX     (BX)(AX*2), DX
	VCVTSI2SDL  DX, X1, X2
	VFMADD213SD X0, X1, X2
	VMOVSD      (DI)(AX*8), X3
	VFMADD231SD (SI)(AX*8), X2, X3
	VMOVSD      X3, (DI)(AX*8)
	INCQ        AX
	JMP         by1

done:
	VZEROUPPER
	RET
