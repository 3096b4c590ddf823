; ModuleID = 'f.c'
target datalayout = "e-m:e-i64:64-n8:16:32:64-S128"
%pair = type { i8, ptr }
@"a table" = internal constant [3 x i16] [i16 10, i16 -20, i16 30], align 2
@link = global %pair { i8 1, ptr getelementptr inbounds ([3 x i16], ptr @"a table", i64 0, i64 2) }, align 8

define dso_local range(i32 0, 99) i32 @f(i32 noundef %0) local_unnamed_addr #0 {
  %2 = load ptr, ptr getelementptr (i8, ptr @link, i64 8), align 8, !tbaa !0
  br label %5

3:
  %4 = tail call i32 @llvm.smax.i32(i32 %sum, i32 0)
  %both = insertvalue { i32, i8 } poison, i32 %4, 0
  %first = extractvalue { i32, i8 } %both, 0
  ret i32 %first

5:
  %i = phi i64 [ 0, %1 ], [ %next, %5 ]
  %total = phi i32 [ %0, %1 ], [ %sum, %5 ]
  %p = getelementptr inbounds i16, ptr %2, i64 %i
  %word = load i16, ptr %p, align 2
  %wide = sext i16 %word to i32
  %sum = add nsw i32 %total, %wide
  %next = add nsw i64 %i, -1
  %more = icmp samesign sgt i64 %next, -3
  br i1 %more, label %5, label %3, !llvm.loop !0
}

declare i32 @llvm.smax.i32(i32, i32)
attributes #0 = { nounwind }
!0 = distinct !{!0}
