package io.github.stampede.proof.simulation;

import static org.springframework.asm.Opcodes.ICONST_0;
import static org.springframework.asm.Opcodes.ICONST_1;
import static org.springframework.asm.Opcodes.ICONST_M1;
import static org.springframework.asm.Opcodes.LCMP;
import static org.springframework.asm.Opcodes.POP;
import static org.springframework.asm.Opcodes.POP2;
import static org.springframework.asm.Opcodes.RETURN;

import io.github.stampede.proof.history.Violation.Rule;
import java.util.concurrent.atomic.AtomicInteger;
import org.springframework.asm.ClassReader;
import org.springframework.asm.ClassVisitor;
import org.springframework.asm.ClassWriter;
import org.springframework.asm.MethodVisitor;
import org.springframework.asm.SpringAsmInfo;

/** A safeguard taken out of the compiled product, and the rule that must then break. */
enum Sabotage {
  NO_FENCE_CHECK("memory.MemoryServer", "fill", answerOf("holdsFence", ICONST_1), Rule.EVICT_WINS),
  NO_LEASE_OWNER_CHECK("memory.MemoryServer", "ownLease", comparisons(ICONST_0), Rule.ONE_LOAD),
  NO_REREAD_WITH_THE_LEASE(
      "memory.MemoryServer", "acquire", answerOf("hasChanged", ICONST_0), Rule.ONE_LOAD),
  NO_ENTRY_CHECK_WITHOUT_A_READ(
      "engine.read.KeyRead", "loadIfAbsent", field("ABSENT", "UNREAD"), Rule.ONE_LOAD),
  NO_ARRIVAL_CHECK("engine.read.KeyRead", "takeShared", comparisons(ICONST_M1), Rule.EVICT_WINS),
  NO_TIME_CHECK_OF_LEARNT_TAGS(
      "engine.NodeState", "tagsNotEvictedSince", answerOf("isEmpty", ICONST_1), Rule.EVICT_WINS),
  NO_CLOSING_OF_FLIGHTS("engine.flight.Flight", "close", emptyBody(), Rule.PROGRESS),
  NO_EARLY_REFRESH("core.Lifespan", "at", answerOf("isDue", ICONST_0), Rule.NO_CLIFF),
  NO_AGEING("core.Lifespan", "at", minusOneFrom("staleFor"), Rule.TTL),
  NO_WAKE_UPS("engine.flight.Flight", "settledElsewhere", emptyBody(), Rule.PROGRESS),
  NO_REMOVAL_OF_LOCAL_COPIES("local.LocalEntries", "remove", emptyBody(), Rule.EVICT_WINS),
  NO_RETURN_OF_PERMITS("engine.load.Permits$Place", "release", emptyBody(), Rule.BOUNDS),
  NO_VALUE_CHECK_IN_THE_FENCE(
      "redis.InPlaceServer",
      "innerIfUntouched",
      answerOf("isUntouched", ICONST_1),
      Rule.EVICT_WINS),
  NO_REREAD_IN_PLACE(
      "redis.InPlaceServer", "acquire", answerOf("differs", ICONST_0), Rule.ONE_LOAD),
  STALE_COPY_FOR_A_DELETED_VALUE(
      "redis.InPlaceRead", "mayHaveStaleCopy", answerOf("hasExpired", ICONST_1), Rule.EVICT_WINS);

  private static final int API = SpringAsmInfo.ASM_VERSION;

  /** Rewrites a method, and counts each change. */
  private interface Edit {
    MethodVisitor apply(MethodVisitor out, AtomicInteger changes);
  }

  final String className;
  final Rule breaks;
  private final String method;
  private final Edit edit;

  Sabotage(String className, String method, Edit edit, Rule breaks) {
    this.className = "io.github.stampede.internal." + className;
    this.method = method;
    this.edit = edit;
    this.breaks = breaks;
  }

  byte[] applyTo(byte[] classFile) {
    AtomicInteger changes = new AtomicInteger();
    ClassWriter out = new ClassWriter(ClassWriter.COMPUTE_MAXS);
    ClassVisitor editor =
        new ClassVisitor(API, out) {
          @Override
          public MethodVisitor visitMethod(
              int access, String name, String descriptor, String signature, String[] thrown) {
            MethodVisitor body = super.visitMethod(access, name, descriptor, signature, thrown);
            return name.equals(method) ? edit.apply(body, changes) : body;
          }
        };
    new ClassReader(classFile).accept(editor, 0);
    if (changes.get() == 0) {
      throw new IllegalStateException(this + " no longer fits " + className + "." + method);
    }
    return out.toByteArray();
  }

  /** Calls of a method that returns a boolean give this constant instead. */
  private static Edit answerOf(String callee, int constant) {
    return (out, changes) ->
        new MethodVisitor(API, out) {
          @Override
          public void visitMethodInsn(
              int opcode, String owner, String name, String descriptor, boolean isInterface) {
            super.visitMethodInsn(opcode, owner, name, descriptor, isInterface);
            if (name.equals(callee)) {
              changes.incrementAndGet();
              out.visitInsn(POP);
              out.visitInsn(constant);
            }
          }
        };
  }

  /** Reads of a field read another of its class and type instead. */
  private static Edit field(String original, String replacement) {
    return (out, changes) ->
        new MethodVisitor(API, out) {
          @Override
          public void visitFieldInsn(int opcode, String owner, String name, String descriptor) {
            if (name.equals(original)) {
              changes.incrementAndGet();
            }
            super.visitFieldInsn(
                opcode, owner, name.equals(original) ? replacement : name, descriptor);
          }
        };
  }

  /** Comparisons of longs give this constant instead. */
  private static Edit comparisons(int constant) {
    return (out, changes) ->
        new MethodVisitor(API, out) {
          @Override
          public void visitInsn(int opcode) {
            super.visitInsn(opcode);
            if (opcode == LCMP) {
              changes.incrementAndGet();
              out.visitInsn(POP);
              out.visitInsn(constant);
            }
          }
        };
  }

  /** Calls of a method that returns a long give minus one instead. */
  private static Edit minusOneFrom(String callee) {
    return (out, changes) ->
        new MethodVisitor(API, out) {
          @Override
          public void visitMethodInsn(
              int opcode, String owner, String name, String descriptor, boolean isInterface) {
            super.visitMethodInsn(opcode, owner, name, descriptor, isInterface);
            if (name.equals(callee)) {
              changes.incrementAndGet();
              out.visitInsn(POP2);
              out.visitLdcInsn(-1L);
            }
          }
        };
  }

  private static Edit emptyBody() {
    return (out, changes) -> {
      changes.incrementAndGet();
      out.visitCode();
      out.visitInsn(RETURN);
      out.visitMaxs(0, 0);
      out.visitEnd();
      return null;
    };
  }
}
