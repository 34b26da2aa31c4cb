//go:build !purego

#include "textflag.h"

// A row of a block is 80 bytes: two vectors of four and one of two.

// ADDROW adds Y14 times a row in three registers to the row at offset from DI.
#define ADDROW(offset, a, b, c) \
	VFMADD213PD (offset+0)(DI), Y14, a  \
	VFMADD213PD (offset+32)(DI), Y14, b \
	VFMADD213PD (offset+64)(DI), X14, c \
	VMOVUPD     a, (offset+0)(DI)       \
	VMOVUPD     b, (offset+32)(DI)      \
	VMOVUPD     c, (offset+64)(DI)

// func productAVX2(b, l, r *Block, w float64, n int)
TEXT ·productAVX2(SB), NOSPLIT, $0-40
	MOVQ         b+0(FP), DI
	MOVQ         l+8(FP), SI
	VBROADCASTSD w+24(FP), Y14
	MOVQ         n+32(FP), CX
	MOVQ         CX, DX

twoRows:
	VXORPD Y0, Y0, Y0
	VXORPD Y1, Y1, Y1
	VXORPD Y2, Y2, Y2
	VXORPD Y3, Y3, Y3
	VXORPD Y4, Y4, Y4
	VXORPD Y5, Y5, Y5
	MOVQ   r+16(FP), BX
	XORQ   AX, AX

term:
	VMOVUPD      (BX), Y6
	VMOVUPD      32(BX), Y7
	VMOVUPD      64(BX), X8
	VBROADCASTSD (SI)(AX*8), Y9
	VBROADCASTSD 80(SI)(AX*8), Y10
	VFMADD231PD  Y6, Y9, Y0
	VFMADD231PD  Y7, Y9, Y1
	VFMADD231PD  X8, X9, X2
	VFMADD231PD  Y6, Y10, Y3
	VFMADD231PD  Y7, Y10, Y4
	VFMADD231PD  X8, X10, X5
	ADDQ         $80, BX
	INCQ         AX
	CMPQ         AX, CX
	JLT          term

	ADDROW(0, Y0, Y1, X2)
	ADDROW(80, Y3, Y4, X5)
	ADDQ $160, SI
	ADDQ $160, DI
	SUBQ $2, DX
	JGT  twoRows
	VZEROUPPER
	RET

// func addAVX2(b, o *Block, w float64)
TEXT ·addAVX2(SB), NOSPLIT, $0-24
	MOVQ         b+0(FP), DI
	MOVQ         o+8(FP), SI
	VBROADCASTSD w+16(FP), Y14
	XORQ         AX, AX

four:
	VMOVUPD     (SI)(AX*8), Y0
	VFMADD213PD (DI)(AX*8), Y14, Y0
	VMOVUPD     Y0, (DI)(AX*8)
	ADDQ        $4, AX
	CMPQ        AX, $100
	JLT         four
	VZEROUPPER
	RET

// DOT leaves four parts of the product of a row with the series in Y0, Y1 and X2.
#define DOT(offset, parts) \
	VMULPD      (offset+64)(SI), X2, X5    \
	VFMADD231PD (offset+32)(SI), Y1, Y5    \
	VMULPD      (offset+0)(SI), Y0, parts  \
	VADDPD      Y5, parts, parts

// func applyAVX2(out *Series, b *Block, s *Series)
TEXT ·applyAVX2(SB), NOSPLIT, $0-24
	MOVQ    out+0(FP), DI
	MOVQ    b+8(FP), SI
	MOVQ    s+16(FP), BX
	VMOVUPD (BX), Y0
	VMOVUPD 32(BX), Y1
	VMOVUPD 64(BX), X2
	MOVQ    $5, CX

twoRows:
	DOT(0, Y3)
	DOT(80, Y4)
	VHADDPD      Y4, Y3, Y3
	VEXTRACTF128 $1, Y3, X4
	VADDPD       X4, X3, X3
	VMOVUPD      X3, (DI)
	ADDQ         $160, SI
	ADDQ         $16, DI
	DECQ         CX
	JNZ          twoRows
	VZEROUPPER
	RET

// func outerAVX2(b *Block, p, q *Series, w float64)
TEXT ·outerAVX2(SB), NOSPLIT, $0-32
	MOVQ         b+0(FP), DI
	MOVQ         p+8(FP), SI
	MOVQ         q+16(FP), BX
	VBROADCASTSD w+24(FP), Y14
	VMULPD       (BX), Y14, Y3
	VMULPD       32(BX), Y14, Y4
	VMULPD       64(BX), X14, X5
	XORQ         AX, AX

row:
	VBROADCASTSD (SI)(AX*8), Y14
	VMOVAPD      Y3, Y0
	VMOVAPD      Y4, Y1
	VMOVAPD      X5, X2
	ADDROW(0, Y0, Y1, X2)
	ADDQ         $80, DI
	INCQ         AX
	CMPQ         AX, $10
	JLT          row
	VZEROUPPER
	RET

// func combineAVX2(out *packed, weights *Long, rows *[Wide]packed)
TEXT ·combineAVX2(SB), NOSPLIT, $0-24
	MOVQ out+0(FP), DI
	MOVQ weights+8(FP), BX
	MOVQ rows+16(FP), SI
	VZEROALL
	XORQ AX, AX

row:
	VBROADCASTSD (BX)(AX*8), Y8
	VFMADD231PD  (SI), Y8, Y0
	VFMADD231PD  32(SI), Y8, Y1
	VFMADD231PD  64(SI), Y8, Y2
	VFMADD231PD  96(SI), Y8, Y3
	VFMADD231PD  128(SI), Y8, Y4
	VFMADD231PD  160(SI), Y8, Y5
	VFMADD231PD  192(SI), Y8, Y6
	VFMADD231PD  224(SI), Y8, Y7
	ADDQ         $256, SI
	INCQ         AX
	CMPQ         AX, $20
	JLT          row
	VMOVUPD      Y0, (DI)
	VMOVUPD      Y1, 32(DI)
	VMOVUPD      Y2, 64(DI)
	VMOVUPD      Y3, 96(DI)
	VMOVUPD      Y4, 128(DI)
	VMOVUPD      Y5, 160(DI)
	VMOVUPD      Y6, 192(DI)
	VMOVUPD      Y7, 224(DI)
	VZEROUPPER
	RET

// START loads four masses as the first terms of their recursions.
#define START(offset, now, before) \
	VMOVUPD offset(BX), now \
	VXORPD  before, before, before

// BONNET takes four recursions a step further, with rise in Y10 and fall in Y11.
#define BONNET(offset, now, before) \
	VMULPD      offset(SI), Y10, Y12 \
	VMULPD      before, Y11, Y13     \
	VMOVAPD     now, before          \
	VFMSUB213PD Y13, Y12, now

// func sumsAVX2(out *float64, n int, places, masses *Long, rise, fall *float64)
TEXT ·sumsAVX2(SB), NOSPLIT, $0-48
	MOVQ out+0(FP), DI
	MOVQ n+8(FP), CX
	MOVQ places+16(FP), SI
	MOVQ masses+24(FP), BX
	MOVQ rise+32(FP), R8
	MOVQ fall+40(FP), R9
	START(0, Y0, Y5)
	START(32, Y1, Y6)
	START(64, Y2, Y7)
	START(96, Y3, Y8)
	START(128, Y4, Y9)
	XORQ AX, AX

degree:
	VADDPD       Y0, Y1, Y12
	VADDPD       Y2, Y3, Y13
	VADDPD       Y4, Y12, Y12
	VADDPD       Y13, Y12, Y12
	VEXTRACTF128 $1, Y12, X13
	VADDPD       X13, X12, X12
	VUNPCKHPD    X12, X12, X13
	VADDSD       X13, X12, X12
	VADDSD       (DI)(AX*8), X12, X12
	VMOVSD       X12, (DI)(AX*8)
	VBROADCASTSD (R8)(AX*8), Y10
	VBROADCASTSD (R9)(AX*8), Y11
	BONNET(0, Y0, Y5)
	BONNET(32, Y1, Y6)
	BONNET(64, Y2, Y7)
	BONNET(96, Y3, Y8)
	BONNET(128, Y4, Y9)
	INCQ         AX
	CMPQ         AX, CX
	JLT          degree
	VZEROUPPER
	RET

// CLENSHAW takes four recursions a step down, with rise in Y10, fall in Y11 and the
// coefficient in Y14. The new values replace those in before.
#define CLENSHAW(offset, now, before) \
	VMULPD       offset(SI), Y10, Y12 \
	VFNMADD213PD Y14, Y11, before     \
	VFMADD231PD  now, Y12, before

// DEGREE loads the three numbers of the next degree below AX.
#define DEGREE \
	VBROADCASTSD (R9)(AX*8), Y11 \
	DECQ         AX              \
	VBROADCASTSD (R8)(AX*8), Y10 \
	VBROADCASTSD (BX)(AX*8), Y14

// func valuesAVX2(values, coefficients, places *Long, rise, fall *float64)
TEXT ·valuesAVX2(SB), NOSPLIT, $0-40
	MOVQ values+0(FP), DI
	MOVQ coefficients+8(FP), BX
	MOVQ places+16(FP), SI
	MOVQ rise+24(FP), R8
	MOVQ fall+32(FP), R9
	VZEROALL
	MOVQ $20, AX

twoDegrees:
	DEGREE
	CLENSHAW(0, Y0, Y5)
	CLENSHAW(32, Y1, Y6)
	CLENSHAW(64, Y2, Y7)
	CLENSHAW(96, Y3, Y8)
	CLENSHAW(128, Y4, Y9)
	DEGREE
	CLENSHAW(0, Y5, Y0)
	CLENSHAW(32, Y6, Y1)
	CLENSHAW(64, Y7, Y2)
	CLENSHAW(96, Y8, Y3)
	CLENSHAW(128, Y9, Y4)
	JNZ     twoDegrees
	VMOVUPD Y0, (DI)
	VMOVUPD Y1, 32(DI)
	VMOVUPD Y2, 64(DI)
	VMOVUPD Y3, 96(DI)
	VMOVUPD Y4, 128(DI)
	VZEROUPPER
	RET
