package io.github.stampede;

import static com.tngtech.archunit.core.domain.JavaClass.Predicates.assignableTo;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAPackage;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAnyPackage;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.classes;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.base.DescribedPredicate;
import com.tngtech.archunit.core.domain.JavaAccess;
import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.NullMarked;
import org.junit.jupiter.api.Test;

/** Holds the direction of the arrows between packages. */
class LayoutTest {
  private static final String ROOT = "io.github.stampede";
  private static final String CORE = ROOT + ".internal.core..";
  private static final String STORE = ROOT + ".internal.store..";
  private static final String ENGINE = ROOT + ".internal.engine..";
  private static final String REDIS = ROOT + ".internal.redis..";
  private static final String MEMORY = ROOT + ".internal.memory..";
  private static final String LOCAL = ROOT + ".internal.local..";
  private static final String SYSTEM = ROOT + ".internal.system..";
  private static final String CODEC = ROOT + ".internal.codec..";
  private static final String KEY = ROOT + ".internal.key..";
  private static final String SPRING = ROOT + ".internal.spring..";
  private static final String OBSERVE = ROOT + ".internal.observe..";
  private static final String CONFIG = ROOT + ".internal.config..";
  private static final String MANAGER = ROOT + ".internal.manager..";
  private static final String AUDIT = ROOT + ".internal.audit..";
  private static final String WARM = ROOT + ".internal.warm..";
  private static final String BEHIND = ROOT + ".internal.behind..";
  private static final String FILTER = ROOT + ".internal.filter..";
  private static final String COPIES = ROOT + ".internal.copies..";
  private static final String TENANT = ROOT + ".internal.tenant..";
  private static final String IN_PLACE = ROOT + ".internal.inplace..";
  private static final String DEPENDENCY = ROOT + ".internal.dependency..";
  private static final String WIRING = ROOT + ".autoconfigure..";

  private static final DescribedPredicate<JavaClass> LANGUAGE =
      resideInAnyPackage("java..", "org.jspecify..");

  private static final Set<String> AMBIENT =
      Set.of(
          "java.lang.System.nanoTime",
          "java.lang.System.currentTimeMillis",
          "java.lang.Math.random",
          "java.lang.Thread.sleep",
          "java.time.Instant.now",
          "java.util.UUID.randomUUID",
          "java.util.concurrent.ThreadLocalRandom.current");

  private static final JavaClasses PRODUCT =
      new ClassFileImporter()
          .importUrl(
              StampedeCacheManager.class.getProtectionDomain().getCodeSource().getLocation());

  @Test
  void everyClassIsInAPackageThatTheseRulesKnow() {
    classes()
        .should()
        .resideInAnyPackage(
            ROOT,
            CORE,
            STORE,
            ENGINE,
            REDIS,
            MEMORY,
            LOCAL,
            SYSTEM,
            CODEC,
            KEY,
            SPRING,
            CONFIG,
            MANAGER,
            AUDIT,
            WARM,
            FILTER,
            BEHIND,
            OBSERVE,
            COPIES,
            TENANT,
            DEPENDENCY,
            IN_PLACE,
            WIRING)
        .check(PRODUCT);
  }

  @Test
  void everyPackageIsNullMarkedSoThatNullAwayChecksIt() {
    assertThat(
            PRODUCT.stream()
                .map(JavaClass::getPackage)
                .filter(found -> !found.isAnnotatedWith(NullMarked.class))
                .map(found -> found.getName())
                .distinct())
        .isEmpty();
  }

  @Test
  void theCoreNeedsOnlyTheJdk() {
    classes()
        .that()
        .resideInAPackage(CORE)
        .should()
        .onlyDependOnClassesThat(LANGUAGE.or(resideInAPackage(CORE)))
        .check(PRODUCT);
  }

  @Test
  void theCoreAndTheEngineDoNoInputOrOutput() {
    noClasses()
        .that()
        .resideInAnyPackage(CORE, STORE, ENGINE)
        .should()
        .dependOnClassesThat()
        .haveNameMatching(
            "java\\.(net|nio\\.channels|nio\\.file)\\..*|java\\.io\\.(File|RandomAccess|Print).*")
        .check(PRODUCT);
  }

  @Test
  void theStoreSeamNeedsOnlyTheCore() {
    classes()
        .that()
        .resideInAPackage(STORE)
        .should()
        .onlyDependOnClassesThat(LANGUAGE.or(resideInAnyPackage(CORE, STORE)))
        .check(PRODUCT);
  }

  @Test
  void copiesNeedOnlyTheStoreSeam() {
    classes()
        .that()
        .resideInAPackage(COPIES)
        .should()
        .onlyDependOnClassesThat(LANGUAGE.or(resideInAnyPackage(CORE, STORE, COPIES)))
        .check(PRODUCT);
  }

  @Test
  void theEngineKnowsNeitherSpringNorRedis() {
    classes()
        .that()
        .resideInAPackage(ENGINE)
        .should()
        .onlyDependOnClassesThat(
            LANGUAGE
                .or(resideInAnyPackage(CORE, STORE, LOCAL, DEPENDENCY, ENGINE))
                .or(resideInAnyPackage("com.github.benmanes.caffeine..", "org.slf4j.."))
                .or(resideInAPackage(ROOT).and(assignableTo(Throwable.class))))
        .check(PRODUCT);
  }

  @Test
  void theEngineIsGivenItsTimeAndRandomnessSoThatASeedReplays() {
    noClasses()
        .that()
        .resideInAnyPackage(CORE, ENGINE, LOCAL, MEMORY)
        .should()
        .accessTargetWhere(DescribedPredicate.describe("is in " + AMBIENT, LayoutTest::isAmbient))
        .check(PRODUCT);
  }

  @Test
  void storesTiersAndCodecsDoNotKnowTheLayersAboveThem() {
    noClasses()
        .that()
        .resideInAnyPackage(REDIS, MEMORY, LOCAL, CODEC, KEY)
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage(SPRING, CONFIG, MANAGER, OBSERVE, WIRING)
        .check(PRODUCT);
  }

  @Test
  void theEngineDoesNotKnowTheBytesOfAnEntry() {
    noClasses()
        .that()
        .resideInAPackage(ENGINE)
        .should()
        .dependOnClassesThat()
        .resideInAPackage(ROOT + ".internal.store.format..")
        .check(PRODUCT);
  }

  @Test
  void theGraphSerializerStaysBehindTheCodecs() {
    noClasses()
        .that()
        .resideOutsideOfPackage(CODEC)
        .should()
        .dependOnClassesThat()
        .resideInAPackage(ROOT + ".internal.codec.graph..")
        .check(PRODUCT);
  }

  @Test
  void theDispatcherKnowsNoClientAndNoClientKnowsAnother() {
    String connection = ROOT + ".internal.redis.connection";
    noClasses()
        .that()
        .resideInAPackage(connection)
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage(connection + ".*", "io.lettuce..", "io.netty..", "redis.clients..")
        .check(PRODUCT);
    slices()
        .matching(connection + ".(*)")
        .that(DescribedPredicate.describe("are clients", it -> !it.getNamePart(1).equals("route")))
        .should()
        .notDependOnEachOther()
        .check(PRODUCT);
  }

  @Test
  void eachTopLevelClassOfMainAndTestsHasANameOfItsOwn() throws IOException {
    try (Stream<Path> files = Files.walk(Path.of("src"))) {
      assertThat(
              files
                  .map(file -> file.getFileName().toString())
                  .filter(name -> name.endsWith(".java") && !name.equals("package-info.java")))
          .contains("LayoutTest.java", "StampedeCache.java")
          .doesNotHaveDuplicates();
    }
  }

  @Test
  void nothingDependsOnTheWiring() {
    noClasses()
        .that()
        .resideOutsideOfPackage(WIRING)
        .should()
        .dependOnClassesThat()
        .resideInAPackage(WIRING)
        .check(PRODUCT);
  }

  @Test
  void internalPackagesFormNoCycle() {
    slices().matching(ROOT + ".internal.(*)..").should().beFreeOfCycles().check(PRODUCT);
  }

  private static boolean isAmbient(JavaAccess<?> access) {
    return AMBIENT.contains(access.getTargetOwner().getName() + "." + access.getName());
  }
}
