target datalayout = "e-m:e-p:32:32-p10:8:8-p20:8:8-i64:64-i128:128-n32:64-S128-ni:1:10:20"
target triple = "wasm32-unknown-wasip1"

%struct.cell = type { i8, [2 x i16], ptr }

@cells = hidden global <{ { i8, i8, [2 x i16], [2 x i8], ptr }, %struct.cell }> <{ { i8, i8, [2 x i16], [2 x i8], ptr } { i8 9, i8 0, [2 x i16] [i16 2, i16 3], [2 x i8] zeroinitializer, ptr getelementptr (i8, ptr @cells, i64 12) }, %struct.cell zeroinitializer }>, align 16, !dbg !0
@.str = private unnamed_addr constant [8 x i8] c"%s %3d\0A\00", align 1, !dbg !5
@.str.2 = private unnamed_addr constant [2 x i8] c"n\00", align 1, !dbg !12

define internal void @bump(ptr dead_on_unwind noalias writable sret(%struct.cell) align 4 %agg.result, ptr noundef byval(%struct.cell) align 4 %c) #0 !dbg !32 {
entry:
    #dbg_declare(ptr %c, !36, !DIExpression(), !37)
  %bf.load = load i8, ptr %c, align 4, !dbg !38
  %bf.clear = and i8 %bf.load, 7, !dbg !38
  %bf.cast = zext i8 %bf.clear to i32, !dbg !38
  %inc = add i32 %bf.cast, 1, !dbg !38
  %0 = trunc i32 %inc to i8, !dbg !38
  %bf.load1 = load i8, ptr %c, align 4, !dbg !38
  %bf.value = and i8 %0, 7, !dbg !38
  %bf.clear2 = and i8 %bf.load1, -8, !dbg !38
  %bf.set = or i8 %bf.clear2, %bf.value, !dbg !39
  store i8 %bf.set, ptr %c, align 4, !dbg !40
  %bf.result.cast = zext i8 %bf.value to i32, !dbg !38
  call void @llvm.memcpy.p0.p0.i32(ptr align 4 %agg.result, ptr align 4 %c, i32 12, i1 false), !dbg !41
  ret void, !dbg !42
}

declare void @llvm.memcpy.p0.p0.i32(ptr noalias writeonly captures(none), ptr noalias readonly captures(none), i32, i1 immarg) #1

define hidden i32 @walk(i32 noundef %n, ptr noundef %out) #0 !dbg !43 {
entry:
  %n.addr = alloca i32, align 4
  %out.addr = alloca ptr, align 4
  %own = alloca %struct.cell, align 4
  %p = alloca ptr, align 4
  store i32 %n, ptr %n.addr, align 4
    #dbg_declare(ptr %n.addr, !50, !DIExpression(), !55)
  store ptr %out, ptr %out.addr, align 4
    #dbg_declare(ptr %out.addr, !51, !DIExpression(), !56)
    #dbg_declare(ptr %own, !52, !DIExpression(), !57)
  call void @bump(ptr dead_on_unwind writable sret(%struct.cell) align 4 %own, ptr noundef byval(%struct.cell) align 4 @cells), !dbg !58
    #dbg_declare(ptr %p, !53, !DIExpression(), !59)
  store ptr %own, ptr %p, align 4, !dbg !60
  br label %for.cond, !dbg !61

for.cond:
  %0 = load ptr, ptr %p, align 4, !dbg !62
  %tobool = icmp ne ptr %0, null, !dbg !64
  br i1 %tobool, label %land.rhs, label %land.end, !dbg !65

land.rhs:
  %1 = load i32, ptr %n.addr, align 4, !dbg !66
  %tobool1 = icmp ne i32 %1, 0, !dbg !67
  br label %land.end

land.end:
  %2 = phi i1 [ false, %for.cond ], [ %tobool1, %land.rhs ], !dbg !68
  br i1 %2, label %for.body, label %for.end, !dbg !69

for.body:
  %3 = load ptr, ptr %p, align 4, !dbg !70
  %bf.load = load i8, ptr %3, align 4, !dbg !71
  %bf.clear = and i8 %bf.load, 7, !dbg !72
  %bf.cast = zext i8 %bf.clear to i32, !dbg !73
  switch i32 %bf.cast, label %sw.default [
    i32 0, label %sw.bb
  ], !dbg !74

sw.bb:
  %4 = load i32, ptr %n.addr, align 4, !dbg !75
  %5 = call i32 @llvm.ctpop.i32(i32 %4), !dbg !77
  store i32 %5, ptr %n.addr, align 4, !dbg !78
  br label %sw.epilog, !dbg !79

sw.default:
  %6 = load ptr, ptr %p, align 4, !dbg !80
  %data = getelementptr inbounds nuw %struct.cell, ptr %6, i32 0, i32 1, !dbg !81
  %arrayidx = getelementptr inbounds [2 x i16], ptr %data, i32 0, i32 1, !dbg !80
  %7 = load i16, ptr %arrayidx, align 2, !dbg !80
  %conv = sext i16 %7 to i32, !dbg !80
  %8 = load i32, ptr %n.addr, align 4, !dbg !82
  %div = sdiv i32 %conv, %8, !dbg !83
  %conv2 = trunc i32 %div to i8, !dbg !84
  %9 = load ptr, ptr %out.addr, align 4, !dbg !85
  %10 = load i32, ptr %n.addr, align 4, !dbg !86
  %and = and i32 %10, 3, !dbg !87
  %arrayidx3 = getelementptr inbounds i8, ptr %9, i32 %and, !dbg !85
  store i8 %conv2, ptr %arrayidx3, align 1, !dbg !88
  br label %sw.epilog, !dbg !89

sw.epilog:
  br label %for.inc, !dbg !90

for.inc:
  %11 = load ptr, ptr %p, align 4, !dbg !91
  %next = getelementptr inbounds nuw %struct.cell, ptr %11, i32 0, i32 2, !dbg !92
  %12 = load ptr, ptr %next, align 4, !dbg !93
  store ptr %12, ptr %p, align 4, !dbg !94
  br label %for.cond, !dbg !95, !llvm.loop !96

for.end:
  %13 = load i32, ptr %n.addr, align 4, !dbg !101
  %call = call i32 (ptr, ...) @printf(ptr noundef @.str, ptr noundef @.str.2, i32 noundef %13), !dbg !102
  %14 = load i32, ptr %n.addr, align 4, !dbg !103
  ret i32 %14, !dbg !104
}

declare i32 @llvm.ctpop.i32(i32) #2

declare !dbg !105 i32 @printf(ptr noundef, ...) #3

!llvm.dbg.cu = !{!2}
!llvm.module.flags = !{!28, !29, !30}

!0 = !DIGlobalVariableExpression(var: !1, expr: !DIExpression())
!1 = distinct !DIGlobalVariable(name: "cells", scope: !2, file: !7, line: 3, type: !17, isLocal: false, isDefinition: true)
!2 = distinct !DICompileUnit(language: DW_LANG_C11, file: !3, producer: "clang", isOptimized: true, runtimeVersion: 0, emissionKind: FullDebug, globals: !4, splitDebugInlining: false, nameTableKind: None)
!3 = !DIFile(filename: "source-0.c", directory: ".")
!4 = !{!0, !5, !12}
!5 = !DIGlobalVariableExpression(var: !6, expr: !DIExpression())
!6 = distinct !DIGlobalVariable(scope: null, file: !7, line: 13, type: !8, isLocal: true, isDefinition: true)
!7 = !DIFile(filename: "records.c", directory: ".")
!8 = !DICompositeType(tag: DW_TAG_array_type, baseType: !9, size: 64, elements: !10)
!9 = !DIBasicType(name: "char", size: 8, encoding: DW_ATE_signed_char)
!10 = !{!11}
!11 = !DISubrange(count: 8)
!12 = !DIGlobalVariableExpression(var: !13, expr: !DIExpression())
!13 = distinct !DIGlobalVariable(scope: null, file: !7, line: 13, type: !14, isLocal: true, isDefinition: true)
!14 = !DICompositeType(tag: DW_TAG_array_type, baseType: !9, size: 16, elements: !15)
!15 = !{!16}
!16 = !DISubrange(count: 2)
!17 = !DICompositeType(tag: DW_TAG_array_type, baseType: !18, size: 192, elements: !15)
!18 = distinct !DICompositeType(tag: DW_TAG_structure_type, name: "cell", file: !7, line: 2, size: 96, elements: !19)
!19 = !{!20, !22, !23, !26}
!20 = !DIDerivedType(tag: DW_TAG_member, name: "tag", scope: !18, file: !7, line: 2, baseType: !21, size: 3, flags: DIFlagBitField, extraData: i64 0)
!21 = !DIBasicType(name: "unsigned int", size: 32, encoding: DW_ATE_unsigned)
!22 = !DIDerivedType(tag: DW_TAG_member, name: "live", scope: !18, file: !7, line: 2, baseType: !21, size: 1, offset: 3, flags: DIFlagBitField, extraData: i64 0)
!23 = !DIDerivedType(tag: DW_TAG_member, name: "data", scope: !18, file: !7, line: 2, baseType: !24, size: 32, offset: 16)
!24 = !DICompositeType(tag: DW_TAG_array_type, baseType: !25, size: 32, elements: !15)
!25 = !DIBasicType(name: "short", size: 16, encoding: DW_ATE_signed)
!26 = !DIDerivedType(tag: DW_TAG_member, name: "next", scope: !18, file: !7, line: 2, baseType: !27, size: 32, offset: 64)
!27 = !DIDerivedType(tag: DW_TAG_pointer_type, baseType: !18, size: 32)
!28 = !{i32 7, !"Dwarf Version", i32 4}
!29 = !{i32 2, !"Debug Info Version", i32 3}
!30 = !{i32 1, !"wchar_size", i32 4}
!31 = !{}
!32 = distinct !DISubprogram(name: "bump", scope: !7, file: !7, line: 4, type: !33, scopeLine: 4, flags: DIFlagPrototyped | DIFlagAllCallsDescribed, spFlags: DISPFlagLocalToUnit | DISPFlagDefinition | DISPFlagOptimized, unit: !2, retainedNodes: !35, keyInstructions: true)
!33 = !DISubroutineType(types: !34)
!34 = !{!18, !18}
!35 = !{!36}
!36 = !DILocalVariable(name: "c", arg: 1, scope: !32, file: !7, line: 4, type: !18)
!37 = !DILocation(line: 4, column: 37, scope: !32)
!38 = !DILocation(line: 4, column: 47, scope: !32)
!39 = !DILocation(line: 4, column: 47, scope: !32, atomGroup: 1, atomRank: 2)
!40 = !DILocation(line: 4, column: 47, scope: !32, atomGroup: 1, atomRank: 1)
!41 = !DILocation(line: 4, column: 58, scope: !32, atomGroup: 2, atomRank: 1)
!42 = !DILocation(line: 4, column: 51, scope: !32, atomGroup: 2, atomRank: 1)
!43 = distinct !DISubprogram(name: "walk", scope: !7, file: !7, line: 5, type: !44, scopeLine: 5, flags: DIFlagPrototyped | DIFlagAllCallsDescribed, spFlags: DISPFlagDefinition | DISPFlagOptimized, unit: !2, retainedNodes: !49, keyInstructions: true)
!44 = !DISubroutineType(types: !45)
!45 = !{!46, !46, !47}
!46 = !DIBasicType(name: "int", size: 32, encoding: DW_ATE_signed)
!47 = !DIDerivedType(tag: DW_TAG_pointer_type, baseType: !48, size: 32)
!48 = !DIBasicType(name: "signed char", size: 8, encoding: DW_ATE_signed_char)
!49 = !{!50, !51, !52, !53}
!50 = !DILocalVariable(name: "n", arg: 1, scope: !43, file: !7, line: 5, type: !46)
!51 = !DILocalVariable(name: "out", arg: 2, scope: !43, file: !7, line: 5, type: !47)
!52 = !DILocalVariable(name: "own", scope: !43, file: !7, line: 6, type: !18)
!53 = !DILocalVariable(name: "p", scope: !54, file: !7, line: 8, type: !27)
!54 = distinct !DILexicalBlock(scope: !43, file: !7, line: 8, column: 3)
!55 = !DILocation(line: 5, column: 14, scope: !43)
!56 = !DILocation(line: 5, column: 29, scope: !43)
!57 = !DILocation(line: 6, column: 15, scope: !43)
!58 = !DILocation(line: 6, column: 21, scope: !43)
!59 = !DILocation(line: 8, column: 21, scope: !54)
!60 = !DILocation(line: 8, column: 21, scope: !54, atomGroup: 1, atomRank: 1)
!61 = !DILocation(line: 8, column: 8, scope: !54)
!62 = !DILocation(line: 8, column: 31, scope: !63)
!63 = distinct !DILexicalBlock(scope: !54, file: !7, line: 8, column: 3)
!64 = !DILocation(line: 8, column: 31, scope: !63, atomGroup: 2, atomRank: 2)
!65 = !DILocation(line: 8, column: 33, scope: !63, atomGroup: 2, atomRank: 1)
!66 = !DILocation(line: 8, column: 36, scope: !63)
!67 = !DILocation(line: 8, column: 33, scope: !63)
!68 = !DILocation(line: 0, scope: !63)
!69 = !DILocation(line: 8, column: 3, scope: !54, atomGroup: 3, atomRank: 1)
!70 = !DILocation(line: 9, column: 13, scope: !63)
!71 = !DILocation(line: 9, column: 16, scope: !63)
!72 = !DILocation(line: 9, column: 16, scope: !63, atomGroup: 4, atomRank: 3)
!73 = !DILocation(line: 9, column: 16, scope: !63, atomGroup: 4, atomRank: 2)
!74 = !DILocation(line: 9, column: 5, scope: !63, atomGroup: 4, atomRank: 1)
!75 = !DILocation(line: 10, column: 36, scope: !76)
!76 = distinct !DILexicalBlock(scope: !63, file: !7, line: 9, column: 21)
!77 = !DILocation(line: 10, column: 17, scope: !76, atomGroup: 5, atomRank: 2)
!78 = !DILocation(line: 10, column: 15, scope: !76, atomGroup: 5, atomRank: 1)
!79 = !DILocation(line: 10, column: 40, scope: !76, atomGroup: 6, atomRank: 1)
!80 = !DILocation(line: 11, column: 27, scope: !76)
!81 = !DILocation(line: 11, column: 30, scope: !76)
!82 = !DILocation(line: 11, column: 40, scope: !76)
!83 = !DILocation(line: 11, column: 38, scope: !76, atomGroup: 7, atomRank: 3)
!84 = !DILocation(line: 11, column: 27, scope: !76, atomGroup: 7, atomRank: 2)
!85 = !DILocation(line: 11, column: 14, scope: !76)
!86 = !DILocation(line: 11, column: 18, scope: !76)
!87 = !DILocation(line: 11, column: 20, scope: !76)
!88 = !DILocation(line: 11, column: 25, scope: !76, atomGroup: 7, atomRank: 1)
!89 = !DILocation(line: 12, column: 5, scope: !76)
!90 = !DILocation(line: 12, column: 5, scope: !76, atomGroup: 9, atomRank: 1)
!91 = !DILocation(line: 8, column: 43, scope: !63)
!92 = !DILocation(line: 8, column: 46, scope: !63)
!93 = !DILocation(line: 8, column: 46, scope: !63, atomGroup: 8, atomRank: 2)
!94 = !DILocation(line: 8, column: 41, scope: !63, atomGroup: 8, atomRank: 1)
!95 = !DILocation(line: 8, column: 3, scope: !63)
!96 = distinct !{!96, !97, !98, !99, !100}
!97 = !DILocation(line: 8, column: 3, scope: !54)
!98 = !DILocation(line: 12, column: 5, scope: !54)
!99 = !{!"llvm.loop.mustprogress"}
!100 = !{!"llvm.loop.unroll.count", i32 2}
!101 = !DILocation(line: 13, column: 27, scope: !43)
!102 = !DILocation(line: 13, column: 3, scope: !43)
!103 = !DILocation(line: 14, column: 10, scope: !43, atomGroup: 10, atomRank: 2)
!104 = !DILocation(line: 14, column: 3, scope: !43, atomGroup: 10, atomRank: 1)
!105 = !DISubprogram(name: "printf", scope: !7, file: !7, line: 1, type: !106, flags: DIFlagPrototyped, spFlags: DISPFlagOptimized)
!106 = !DISubroutineType(types: !107)
!107 = !{!46, !108, null}
!108 = !DIDerivedType(tag: DW_TAG_pointer_type, baseType: !109, size: 32)
!109 = !DIDerivedType(tag: DW_TAG_const_type, baseType: !9)
