//go:build !purego

#include "textflag.h"

DATA ramp<>+0(SB)/8, $0x0706050403020100
GLOBL ramp<>(SB), RODATA|NOPTR, $8

// Y0 and Y1 hold the least tagged elements, Y4 and Y5 the indices, Y6 their step, and Y7 the mask of the tags.
TEXT ·addSigned(SB), NOSPLIT, $0-84
	CMPB ·hasAVX2(SB), $0
	JNE  vector
	JMP  ·addSignedGo(SB)

vector:
	MOVQ         y_base+0(FP), DI
	MOVQ         y_len+8(FP), CX
	MOVQ         x_base+24(FP), SI
	MOVQ         signs_base+48(FP), BX
	MOVL         mask+72(FP), AX
	VMOVD        AX, X7
	VPBROADCASTD X7, Y7
	VPCMPEQD     Y0, Y0, Y0
	VPSRLD       $31, Y0, Y6
	VPSLLD       $3, Y6, Y6
	VPMOVZXBD    ramp<>(SB), Y4
	VPADDD       Y6, Y4, Y5
	VPADDD       Y6, Y6, Y6
	VPSRLD       $1, Y0, Y0
	VMOVDQA      Y0, Y1
	XORQ         AX, AX
	JMP          test

by16:
	VMOVDQU (SI)(AX*4), Y2
	VMOVDQU 32(SI)(AX*4), Y3
	VPSIGND (BX)(AX*4), Y2, Y2
	VPSIGND 32(BX)(AX*4), Y3, Y3
	VPADDD  (DI)(AX*4), Y2, Y2
	VPADDD  32(DI)(AX*4), Y3, Y3
	VMOVDQU Y2, (DI)(AX*4)
	VMOVDQU Y3, 32(DI)(AX*4)
	VPANDN  Y2, Y7, Y2
	VPANDN  Y3, Y7, Y3
	VPOR    Y4, Y2, Y2
	VPOR    Y5, Y3, Y3
	VPMINSD Y2, Y0, Y0
	VPMINSD Y3, Y1, Y1
	VPADDD  Y6, Y4, Y4
	VPADDD  Y6, Y5, Y5
	ADDQ    $16, AX

test:
	CMPQ         AX, CX
	JLT          by16
	VPMINSD      Y1, Y0, Y0
	VEXTRACTI128 $1, Y0, X1
	VPMINSD      X1, X0, X0
	VPSHUFD      $0x4e, X0, X1
	VPMINSD      X1, X0, X0
	VPSHUFD      $0xb1, X0, X1
	VPMINSD      X1, X0, X0
	VMOVD        X0, AX
	MOVL         AX, ret+80(FP)
	VZEROUPPER
	RET
