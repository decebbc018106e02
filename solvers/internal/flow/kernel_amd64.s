//go:build !purego

#include "textflag.h"

// Each kernel takes 16 lanes at a time, as two vectors, through all machines.
//
//	DI      out               CX      lanes left
//	R8      machines          AX      machine
//	R9      stride in bytes   BX      offset of the machine's row
//	Y0, Y1  departures        Y2, Y3  results

#define BEGIN_GROUP \
	VPXOR Y2, Y2, Y2; \
	VPXOR Y3, Y3, Y3; \
	XORL  AX, AX;     \
	XORL  BX, BX

#define NEXT_MACHINE \
	ADDQ R9, BX; \
	INCQ AX;     \
	CMPQ AX, R8

#define END_GROUP \
	VPADDD  (DI), Y2, Y2;   \
	VPADDD  32(DI), Y3, Y3; \
	VMOVDQU Y2, (DI);       \
	VMOVDQU Y3, 32(DI);     \
	ADDQ    $64, DI;        \
	SUBQ    $16, CX

// func fitPlacesAVX2(out, heads, tails, times *int32, lanes, machines, stride int)
TEXT ·fitPlacesAVX2(SB), NOSPLIT, $0-56
	MOVQ out+0(FP), DI
	MOVQ heads+8(FP), SI
	MOVQ tails+16(FP), DX
	MOVQ times+24(FP), R10
	MOVQ lanes+32(FP), CX
	MOVQ machines+40(FP), R8
	MOVQ stride+48(FP), R9
	SHLQ $2, R9

group:
	BEGIN_GROUP
	VMOVDQU (SI), Y0
	VMOVDQU 32(SI), Y1
	LEAQ    (SI)(R9*1), R11 // the heads of the next machine

machine:
	VPBROADCASTD (R10)(AX*4), Y4
	VPADDD       Y4, Y0, Y0
	VPADDD       Y4, Y1, Y1
	VPMAXSD      (R11)(BX*1), Y0, Y0
	VPMAXSD      32(R11)(BX*1), Y1, Y1
	VPADDD       (DX)(BX*1), Y0, Y5
	VPADDD       32(DX)(BX*1), Y1, Y6
	VPMAXSD      Y5, Y2, Y2
	VPMAXSD      Y6, Y3, Y3
	NEXT_MACHINE
	JLT          machine

	ADDQ $64, SI
	ADDQ $64, DX
	END_GROUP
	JGT  group
	VZEROUPPER
	RET

// func advancePlacesAVX2(heads, times *int32, lanes, machines, stride int)
TEXT ·advancePlacesAVX2(SB), NOSPLIT, $0-40
	MOVQ heads+0(FP), SI
	MOVQ times+8(FP), R10
	MOVQ lanes+16(FP), CX
	MOVQ machines+24(FP), R8
	MOVQ stride+32(FP), R9
	SHLQ $2, R9

group:
	BEGIN_GROUP
	VMOVDQU (SI), Y0
	VMOVDQU 32(SI), Y1
	LEAQ    (SI)(R9*1), R11 // the heads of the next machine

machine:
	VPBROADCASTD (R10)(AX*4), Y4
	VPADDD       Y4, Y0, Y0
	VPADDD       Y4, Y1, Y1
	VPMAXSD      (R11)(BX*1), Y0, Y0
	VPMAXSD      32(R11)(BX*1), Y1, Y1
	VMOVDQU      Y0, (SI)(BX*1)
	VMOVDQU      Y1, 32(SI)(BX*1)
	NEXT_MACHINE
	JLT          machine

	ADDQ $64, SI
	SUBQ $16, CX
	JGT  group
	VZEROUPPER
	RET

// func fitJobsAVX2(out, head, tail, times *int32, lanes, machines, stride int)
TEXT ·fitJobsAVX2(SB), NOSPLIT, $0-56
	MOVQ out+0(FP), DI
	MOVQ head+8(FP), SI
	MOVQ tail+16(FP), DX
	MOVQ times+24(FP), R10
	MOVQ lanes+32(FP), CX
	MOVQ machines+40(FP), R8
	MOVQ stride+48(FP), R9
	SHLQ $2, R9

group:
	BEGIN_GROUP
	VPBROADCASTD (SI), Y0
	VMOVDQA      Y0, Y1

machine:
	VPBROADCASTD 4(SI)(AX*4), Y4
	VPBROADCASTD (DX)(AX*4), Y7
	VPADDD       (R10)(BX*1), Y0, Y0
	VPADDD       32(R10)(BX*1), Y1, Y1
	VPMAXSD      Y4, Y0, Y0
	VPMAXSD      Y4, Y1, Y1
	VPADDD       Y7, Y0, Y5
	VPADDD       Y7, Y1, Y6
	VPMAXSD      Y5, Y2, Y2
	VPMAXSD      Y6, Y3, Y3
	NEXT_MACHINE
	JLT          machine

	ADDQ $64, R10
	END_GROUP
	JGT  group
	VZEROUPPER
	RET

// func appendJobsAVX2(out, head, times *int32, lanes, machines, stride int)
TEXT ·appendJobsAVX2(SB), NOSPLIT, $0-48
	MOVQ out+0(FP), DI
	MOVQ head+8(FP), SI
	MOVQ times+16(FP), R10
	MOVQ lanes+24(FP), CX
	MOVQ machines+32(FP), R8
	MOVQ stride+40(FP), R9
	SHLQ $2, R9

group:
	BEGIN_GROUP
	VPBROADCASTD (SI), Y0
	VMOVDQA      Y0, Y1

machine:
	VPBROADCASTD 4(SI)(AX*4), Y4
	VPADDD       (R10)(BX*1), Y0, Y0
	VPADDD       32(R10)(BX*1), Y1, Y1
	VPMAXSD      Y4, Y0, Y0
	VPMAXSD      Y4, Y1, Y1
	VPADDD       Y0, Y2, Y2
	VPADDD       Y1, Y3, Y3
	NEXT_MACHINE
	JLT          machine

	ADDQ $64, R10
	END_GROUP
	JGT  group
	VZEROUPPER
	RET

// func joinAVX2(out, ends, other *int32, lanes, machines, stride int)
TEXT ·joinAVX2(SB), NOSPLIT, $0-48
	MOVQ out+0(FP), DI
	MOVQ ends+8(FP), SI
	MOVQ other+16(FP), DX
	MOVQ lanes+24(FP), CX
	MOVQ machines+32(FP), R8
	MOVQ stride+40(FP), R9
	SHLQ $2, R9

group:
	BEGIN_GROUP

machine:
	VPBROADCASTD (DX)(AX*4), Y4
	VPADDD       (SI)(BX*1), Y4, Y5
	VPADDD       32(SI)(BX*1), Y4, Y6
	VPMAXSD      Y5, Y2, Y2
	VPMAXSD      Y6, Y3, Y3
	NEXT_MACHINE
	JLT          machine

	ADDQ $64, SI
	END_GROUP
	JGT  group
	VZEROUPPER
	RET

// func belowAVX2(set *uint64, values *int32, lanes int, limit int32)
TEXT ·belowAVX2(SB), NOSPLIT, $0-28
	MOVQ         set+0(FP), DI
	MOVQ         values+8(FP), SI
	MOVQ         lanes+16(FP), CX
	MOVL         limit+24(FP), AX
	VMOVD        AX, X0
	VPBROADCASTD X0, Y0
	XORL         R8, R8 // the word so far
	MOVQ         CX, R9
	XORL         CX, CX // its first free bit

group:
	VPCMPGTD  (SI), Y0, Y1
	VPCMPGTD  32(SI), Y0, Y2
	VMOVMSKPS Y1, AX
	VMOVMSKPS Y2, BX
	SHLL      $8, BX
	ORL       BX, AX
	SHLQ      CX, AX
	ORQ       AX, R8
	MOVQ      R8, (DI)
	ADDL      $16, CX
	ANDL      $63, CX
	JNZ       next
	ADDQ      $8, DI
	XORL      R8, R8

next:
	ADDQ $64, SI
	SUBQ $16, R9
	JGT  group
	VZEROUPPER
	RET
