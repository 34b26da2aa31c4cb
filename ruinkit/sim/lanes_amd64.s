//go:build !purego

#include "textflag.h"

// The rows of logTable.
#define ONE       0(BX)
#define TWO       32(BX)
#define OFFSET    64(BX)
#define MANTISSA  96(BX)
#define ROOTHALF  128(BX)
#define INTEGER   160(BX)
#define BIAS      192(BX)
#define HALFLN2   224(BX)
#define INVERSE(k) (256+16*(k-3))(BX)

// func fillAVX2(l *lanes, table *[16][4]uint64, dst []float64, scale float64)
//
// This is fillPortable on four lanes at once. It makes two passes, since the
// processor overlaps more rounds of two short loops than of one long one.
TEXT ·fillAVX2(SB), NOSPLIT, $0-48
	MOVQ l+0(FP), AX
	MOVQ table+8(FP), BX
	MOVQ dst_base+16(FP), DI
	MOVQ dst_len+24(FP), CX
	TESTQ CX, CX
	JZ   done
	VMOVDQU 0(AX), Y0
	VMOVDQU 32(AX), Y1
	VMOVDQU 64(AX), Y2
	VMOVDQU 96(AX), Y3
	VMOVDQU ONE, Y14
	VMOVDQU TWO, Y13
	XORQ SI, SI

uniform:
	VPADDQ Y0, Y3, Y4
	VPSLLQ $17, Y1, Y5
	VPXOR  Y0, Y2, Y2
	VPXOR  Y1, Y3, Y3
	VPXOR  Y2, Y1, Y1
	VPXOR  Y3, Y0, Y0
	VPXOR  Y5, Y2, Y2
	VPSLLQ $45, Y3, Y5
	VPSRLQ $19, Y3, Y3
	VPOR   Y5, Y3, Y3
	VPSRLQ $12, Y4, Y4
	VPOR   Y14, Y4, Y4
	VSUBPD Y4, Y13, Y4      // u
	VPADDQ OFFSET, Y4, Y4   // bits
	VMOVDQU Y4, (DI)(SI*8)
	ADDQ   $4, SI
	CMPQ   SI, CX
	JLT    uniform

	VMOVDQU Y0, 0(AX)
	VMOVDQU Y1, 32(AX)
	VMOVDQU Y2, 64(AX)
	VMOVDQU Y3, 96(AX)
	VBROADCASTSD scale+40(FP), Y13
	VMOVDQU BIAS, Y12
	XORQ SI, SI

logarithm:
	VMOVDQU (DI)(SI*8), Y4
	VPAND  MANTISSA, Y4, Y5
	VPADDQ ROOTHALF, Y5, Y5 // m
	VSUBPD Y5, Y14, Y6
	VADDPD Y5, Y14, Y5
	VDIVPD Y5, Y6, Y5       // s
	VPSRLQ $52, Y4, Y4
	VPOR   INTEGER, Y4, Y4
	VSUBPD Y4, Y12, Y4      // k
	VMULPD Y5, Y5, Y6       // z
	VMULPD Y6, Y6, Y7       // zz
	VMOVDQU INVERSE(3), Y0
	VMOVDQU INVERSE(7), Y1
	VMOVDQU INVERSE(11), Y2
	VMOVDQU INVERSE(15), Y3
	VFMADD231PD INVERSE(5), Y6, Y0
	VFMADD231PD INVERSE(9), Y6, Y1
	VFMADD231PD INVERSE(13), Y6, Y2
	VFMADD231PD INVERSE(17), Y6, Y3
	VFMADD231PD Y1, Y7, Y0  // low
	VFMADD231PD Y3, Y7, Y2  // high
	VMULPD Y7, Y7, Y7
	VMULPD Y5, Y6, Y6
	VFMADD231PD HALFLN2, Y4, Y5
	VFMADD231PD Y2, Y7, Y0
	VFMADD231PD Y0, Y6, Y5
	VMULPD Y13, Y5, Y5
	VMOVUPD Y5, (DI)(SI*8)
	ADDQ   $4, SI
	CMPQ   SI, CX
	JLT    logarithm
	VZEROUPPER

done:
	RET
