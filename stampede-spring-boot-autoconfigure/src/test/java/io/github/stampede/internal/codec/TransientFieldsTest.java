package io.github.stampede.internal.codec;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.stampede.autoconfigure.Contexts;
import io.github.stampede.internal.manager.ManagerRuntime;
import java.io.Serializable;
import java.nio.charset.StandardCharsets;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;

@ExtendWith(OutputCaptureExtension.class)
class TransientFieldsTest {
  static final class Account implements Serializable {
    String name = "ann";
    transient String password = "hunter";
    transient int attempts = 3;
  }

  static final class Signer {
    transient byte[] key = {1};
  }

  static final class Keyring implements Serializable {
    transient List<String> tokens = List.of("hunter");
  }

  static final class Counter {
    transient int count = 1;
    transient String unset;
  }

  private static ApplicationContextRunner application() {
    return Contexts.inMemory().withPropertyValues("stampede.trusted-packages=io.github.stampede");
  }

  @Test
  void storingTransientTextOrBytesWarnsOnceForEachClass(CapturedOutput log) {
    application()
        .run(
            context -> {
              for (String name : List.of("a", "b")) {
                Cache cache = context.getBean(CacheManager.class).getCache(name);
                cache.put(1, List.of(new Account(), new Signer(), new Keyring(), new Counter()));
                cache.put(2, new Account());
                assertThat(cache.get(2, Account.class).password).isEqualTo("hunter");
              }
            });
    assertThat(log.getAll())
        .containsOnlyOnce("Account has the transient field 'password'")
        .containsOnlyOnce("Signer has the transient field 'key'")
        .containsOnlyOnce("Keyring has the transient field 'tokens'")
        .contains("stampede.transient-fields=drop")
        .doesNotContain("Counter", "hunter");
  }

  static final class Photo implements Serializable {
    String name = "sunset";
    transient byte[] pixels = new byte[Samples.MAX_SIZE];
  }

  @Test
  void transientBytesThatAreTooManyAreLeftOutAndTheirOwnerIsStored() {
    assertThat(Samples.copy(new Photo()))
        .extracting(hit -> hit.name, hit -> hit.pixels)
        .containsExactly("sunset", null);
  }

  @Test
  void theSettingDropsThem(CapturedOutput log) {
    application()
        .withPropertyValues("stampede.transient-fields=drop")
        .run(
            context -> {
              Cache cache = context.getBean(CacheManager.class).getCache("a");
              cache.put(1, new Account());
              cache.put(2, new Signer());

              assertThat(cache.get(1, Account.class))
                  .extracting(hit -> hit.name, hit -> hit.password, hit -> hit.attempts)
                  .containsExactly("ann", null, 0);
              assertThat(cache.get(2, Signer.class).key).isNull();
              Codecs codecs =
                  ManagerRuntime.of(context.getBean(CacheManager.class)).orElseThrow().codecs();
              assertThat(codecs.untyped().encode(new Account()).bytes())
                  .asString(StandardCharsets.ISO_8859_1)
                  .contains("ann\"")
                  .doesNotContain("hunter");
            });
    assertThat(log.getAll()).doesNotContain("transient field");
  }
}
