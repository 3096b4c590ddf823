target datalayout = "e-m:e-p:32:32-p10:8:8-p20:8:8-i64:64-i128:128-n32:64-S128-ni:1:10:20"
target triple = "wasm32-unknown-wasip1"

%struct.anon = type { i16, [2 x i8], [2 x i8] }
%struct.anon.0 = type { i8, [1 x i8], [1 x i8] }
%struct.anon.1 = type { ptr }

@pipe = weak hidden global %struct.anon zeroinitializer, align 2, !dbg !0
@in = weak hidden global %struct.anon.0 zeroinitializer, align 1, !dbg !13
@worker = weak hidden global %struct.anon.1 zeroinitializer, align 4, !dbg !25

define internal i32 @fill(i32 noundef %n) #0 !dbg !43 {
entry:
  %n.addr = alloca i32, align 4
  %.compoundliteral = alloca [1 x i16], align 2
  %__ws_got = alloca i8, align 1
  %tmp = alloca i8, align 1
  store i32 %n, ptr %n.addr, align 4
    #dbg_declare(ptr %n.addr, !45, !DIExpression(), !48)
    #dbg_declare(ptr %__ws_got, !46, !DIExpression(), !49)
  call void @__ws_receive(ptr noundef @in, ptr noundef %__ws_got), !dbg !49
  %0 = load i8, ptr %__ws_got, align 1, !dbg !49
  store i8 %0, ptr %tmp, align 1, !dbg !49
  %1 = load i8, ptr %tmp, align 1, !dbg !49
  %conv = sext i8 %1 to i32, !dbg !50
  %2 = load i32, ptr %n.addr, align 4, !dbg !51
  %add = add i32 %conv, %2, !dbg !52
  %conv1 = trunc i32 %add to i16, !dbg !53
  store i16 %conv1, ptr %.compoundliteral, align 2, !dbg !53
  %arraydecay = getelementptr inbounds [1 x i16], ptr %.compoundliteral, i32 0, i32 0, !dbg !53
  call void @__ws_send(ptr noundef @pipe, ptr noundef %arraydecay), !dbg !53
  %3 = load i32, ptr %n.addr, align 4, !dbg !54
  ret i32 %3, !dbg !55
}

declare !dbg !56 void @__ws_send(ptr noundef, ptr noundef) #1

declare !dbg !61 void @__ws_receive(ptr noundef, ptr noundef) #1

define hidden i32 @top(i32 noundef %n) #0 !dbg !62 {
entry:
  %n.addr = alloca i32, align 4
  %__ws_got = alloca i16, align 2
  %tmp = alloca i16, align 2
  store i32 %n, ptr %n.addr, align 4
    #dbg_declare(ptr %n.addr, !64, !DIExpression(), !67)
  %call = call ptr @__ws_split(ptr noundef @worker, ptr noundef @fill), !dbg !68
  %0 = load i32, ptr %n.addr, align 4, !dbg !70
  %call1 = call i32 %call(i32 noundef %0), !dbg !68
    #dbg_declare(ptr %__ws_got, !65, !DIExpression(), !71)
  call void @__ws_receive(ptr noundef @pipe, ptr noundef %__ws_got), !dbg !71
  %1 = load i16, ptr %__ws_got, align 2, !dbg !72
  store i16 %1, ptr %tmp, align 2, !dbg !73
  %2 = load i16, ptr %tmp, align 2, !dbg !71
  %conv = sext i16 %2 to i32, !dbg !74
  %call2 = call ptr @__ws_join(ptr noundef @worker), !dbg !75
  %call3 = call i32 %call2(), !dbg !75
  %add = add i32 %conv, %call3, !dbg !76
  ret i32 %add, !dbg !77
}

declare !dbg !78 ptr @__ws_split(ptr noundef, ptr noundef) #1

declare !dbg !81 ptr @__ws_join(ptr noundef) #1

!llvm.dbg.cu = !{!2}
!llvm.module.flags = !{!39, !40, !41}

!0 = !DIGlobalVariableExpression(var: !1, expr: !DIExpression())
!1 = distinct !DIGlobalVariable(name: "pipe", scope: !2, file: !15, line: 3, type: !30, isLocal: false, isDefinition: true)
!2 = distinct !DICompileUnit(language: DW_LANG_C11, file: !3, producer: "clang", isOptimized: true, runtimeVersion: 0, emissionKind: FullDebug, retainedTypes: !4, globals: !12, splitDebugInlining: false, nameTableKind: None)
!3 = !DIFile(filename: "source-0.c", directory: ".")
!4 = !{!5, !9}
!5 = !DIDerivedType(tag: DW_TAG_pointer_type, baseType: !6, size: 32)
!6 = !DISubroutineType(types: !7)
!7 = !{!8, !8}
!8 = !DIBasicType(name: "int", size: 32, encoding: DW_ATE_signed)
!9 = !DIDerivedType(tag: DW_TAG_pointer_type, baseType: !10, size: 32)
!10 = !DISubroutineType(types: !11)
!11 = !{!8}
!12 = !{!13, !0, !25}
!13 = !DIGlobalVariableExpression(var: !14, expr: !DIExpression())
!14 = distinct !DIGlobalVariable(name: "in", scope: !2, file: !15, line: 2, type: !16, isLocal: false, isDefinition: true)
!15 = !DIFile(filename: "streams.c", directory: ".")
!16 = distinct !DICompositeType(tag: DW_TAG_structure_type, file: !15, line: 2, size: 24, elements: !17)
!17 = !{!18, !20, !24}
!18 = !DIDerivedType(tag: DW_TAG_member, name: "__ws_word", scope: !16, file: !15, line: 2, baseType: !19, size: 8)
!19 = !DIBasicType(name: "char", size: 8, encoding: DW_ATE_signed_char)
!20 = !DIDerivedType(tag: DW_TAG_member, name: "__ws_order", scope: !16, file: !15, line: 2, baseType: !21, size: 8, offset: 8)
!21 = !DICompositeType(tag: DW_TAG_array_type, baseType: !19, size: 8, elements: !22)
!22 = !{!23}
!23 = !DISubrange(count: 1)
!24 = !DIDerivedType(tag: DW_TAG_member, name: "__ws_source", scope: !16, file: !15, line: 2, baseType: !21, size: 8, offset: 16)
!25 = !DIGlobalVariableExpression(var: !26, expr: !DIExpression())
!26 = distinct !DIGlobalVariable(name: "worker", scope: !2, file: !15, line: 4, type: !27, isLocal: false, isDefinition: true)
!27 = distinct !DICompositeType(tag: DW_TAG_structure_type, file: !15, line: 4, size: 32, elements: !28)
!28 = !{!29}
!29 = !DIDerivedType(tag: DW_TAG_member, name: "__ws_thread", scope: !27, file: !15, line: 4, baseType: !9, size: 32)
!30 = distinct !DICompositeType(tag: DW_TAG_structure_type, file: !15, line: 3, size: 48, elements: !31)
!31 = !{!32, !34, !38}
!32 = !DIDerivedType(tag: DW_TAG_member, name: "__ws_word", scope: !30, file: !15, line: 3, baseType: !33, size: 16)
!33 = !DIBasicType(name: "short", size: 16, encoding: DW_ATE_signed)
!34 = !DIDerivedType(tag: DW_TAG_member, name: "__ws_order", scope: !30, file: !15, line: 3, baseType: !35, size: 16, offset: 16)
!35 = !DICompositeType(tag: DW_TAG_array_type, baseType: !19, size: 16, elements: !36)
!36 = !{!37}
!37 = !DISubrange(count: 2)
!38 = !DIDerivedType(tag: DW_TAG_member, name: "__ws_channel", scope: !30, file: !15, line: 3, baseType: !35, size: 16, offset: 32)
!39 = !{i32 7, !"Dwarf Version", i32 4}
!40 = !{i32 2, !"Debug Info Version", i32 3}
!41 = !{i32 1, !"wchar_size", i32 4}
!42 = !{}
!43 = distinct !DISubprogram(name: "fill", scope: !15, file: !15, line: 5, type: !6, scopeLine: 5, flags: DIFlagPrototyped | DIFlagAllCallsDescribed, spFlags: DISPFlagLocalToUnit | DISPFlagDefinition | DISPFlagOptimized, unit: !2, retainedNodes: !44, keyInstructions: true)
!44 = !{!45, !46}
!45 = !DILocalVariable(name: "n", arg: 1, scope: !43, file: !15, line: 5, type: !8)
!46 = !DILocalVariable(name: "__ws_got", scope: !47, file: !15, line: 5, type: !19)
!47 = distinct !DILexicalBlock(scope: !43, file: !15, line: 5, column: 40)
!48 = !DILocation(line: 5, column: 21, scope: !43)
!49 = !DILocation(line: 5, column: 40, scope: !47)
!50 = !DILocation(line: 5, column: 40, scope: !43)
!51 = !DILocation(line: 5, column: 57, scope: !43)
!52 = !DILocation(line: 5, column: 55, scope: !43)
!53 = !DILocation(line: 5, column: 26, scope: !43)
!54 = !DILocation(line: 5, column: 68, scope: !43, atomGroup: 1, atomRank: 2)
!55 = !DILocation(line: 5, column: 61, scope: !43, atomGroup: 1, atomRank: 1)
!56 = !DISubprogram(name: "__ws_send", scope: !57, file: !57, line: 60, type: !58, flags: DIFlagPrototyped, spFlags: DISPFlagOptimized)
!57 = !DIFile(filename: "wavestep.h", directory: "")
!58 = !DISubroutineType(types: !59)
!59 = !{null, !60, !60}
!60 = !DIDerivedType(tag: DW_TAG_pointer_type, baseType: null, size: 32)
!61 = !DISubprogram(name: "__ws_receive", scope: !57, file: !57, line: 59, type: !58, flags: DIFlagPrototyped, spFlags: DISPFlagOptimized)
!62 = distinct !DISubprogram(name: "top", scope: !15, file: !15, line: 6, type: !6, scopeLine: 6, flags: DIFlagPrototyped | DIFlagAllCallsDescribed, spFlags: DISPFlagDefinition | DISPFlagOptimized, unit: !2, retainedNodes: !63, keyInstructions: true)
!63 = !{!64, !65}
!64 = !DILocalVariable(name: "n", arg: 1, scope: !62, file: !15, line: 6, type: !8)
!65 = !DILocalVariable(name: "__ws_got", scope: !66, file: !15, line: 6, type: !33)
!66 = distinct !DILexicalBlock(scope: !62, file: !15, line: 6, column: 52)
!67 = !DILocation(line: 6, column: 13, scope: !62)
!68 = !DILocation(line: 6, column: 18, scope: !69)
!69 = distinct !DILexicalBlock(scope: !62, file: !15, line: 6, column: 18)
!70 = !DILocation(line: 6, column: 41, scope: !69)
!71 = !DILocation(line: 6, column: 52, scope: !66)
!72 = !DILocation(line: 6, column: 52, scope: !66, atomGroup: 1, atomRank: 2)
!73 = !DILocation(line: 6, column: 52, scope: !66, atomGroup: 1, atomRank: 1)
!74 = !DILocation(line: 6, column: 52, scope: !62)
!75 = !DILocation(line: 6, column: 71, scope: !62)
!76 = !DILocation(line: 6, column: 69, scope: !62, atomGroup: 1, atomRank: 2)
!77 = !DILocation(line: 6, column: 45, scope: !62, atomGroup: 1, atomRank: 1)
!78 = !DISubprogram(name: "__ws_split", scope: !57, file: !57, line: 66, type: !79, flags: DIFlagPrototyped, spFlags: DISPFlagOptimized)
!79 = !DISubroutineType(types: !80)
!80 = !{!60, !60, !60}
!81 = !DISubprogram(name: "__ws_join", scope: !57, file: !57, line: 67, type: !82, flags: DIFlagPrototyped, spFlags: DISPFlagOptimized)
!82 = !DISubroutineType(types: !83)
!83 = !{!60, !60}
