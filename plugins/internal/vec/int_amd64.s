//go:build !purego

#include "textflag.h"

TEXT ·addSigned(SB), NOSPLIT, $0-76
	CMPB ·hasAVX2(SB), $0
	JNE  vector
	JMP  ·addSignedGo(SB)

vector:
	MOVQ     y_base+0(FP), DI
	MOVQ     y_len+8(FP), CX
	MOVQ     x_base+24(FP), SI
	MOVQ     signs_base+48(FP), BX
	XORQ     AX, AX
	VPCMPEQD Y0, Y0, Y0
	VPSRLD   $1, Y0, Y0            // the largest int32
	VMOVDQA  Y0, Y1
	JMP      test

by16:
	VMOVDQU (SI)(AX*4), Y2
	VMOVDQU 32(SI)(AX*4), Y3
	VPSIGND (BX)(AX*4), Y2, Y2
	VPSIGND 32(BX)(AX*4), Y3, Y3
	VPADDD  (DI)(AX*4), Y2, Y2
	VPADDD  32(DI)(AX*4), Y3, Y3
	VMOVDQU Y2, (DI)(AX*4)
	VMOVDQU Y3, 32(DI)(AX*4)
	VPMINSD Y2, Y0, Y0
	VPMINSD Y3, Y1, Y1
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
	MOVL         AX, ret+72(FP)
	VZEROUPPER
	RET

TEXT ·index(SB), NOSPLIT, $0-40
	CMPB ·hasAVX2(SB), $0
	JNE  vector
	JMP  ·indexGo(SB)

vector:
	MOVQ         x_base+0(FP), SI
	MOVQ         x_len+8(FP), CX
	MOVL         value+24(FP), AX
	VMOVD        AX, X0
	VPBROADCASTD X0, Y0
	MOVQ         $-16, AX

by16:
	ADDQ      $16, AX
	CMPQ      AX, CX
	JGE       absent
	VPCMPEQD  (SI)(AX*4), Y0, Y1
	VPCMPEQD  32(SI)(AX*4), Y0, Y2
	VPOR      Y1, Y2, Y3
	VMOVMSKPS Y3, DX
	TESTL     DX, DX
	JEQ       by16
	VMOVMSKPS Y1, BX
	SHLL      $8, DX               // With no match in the first half, DX has those of the second.
	ORL       DX, BX
	BSFL      BX, BX
	ADDQ      BX, AX
	MOVQ      AX, ret+32(FP)
	VZEROUPPER
	RET

absent:
	MOVQ $-1, ret+32(FP)
	VZEROUPPER
	RET
