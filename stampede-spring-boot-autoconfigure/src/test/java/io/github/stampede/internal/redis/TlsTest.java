package io.github.stampede.internal.redis;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.store.Notice;
import io.github.stampede.internal.store.StoreNode;
import io.github.stampede.testbed.ErrorReplyException;
import io.github.stampede.testbed.RedisProcess;
import io.lettuce.core.ClientOptions;
import io.lettuce.core.SslOptions;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyStore;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import org.junit.jupiter.api.Assumptions;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.data.redis.connection.RedisStandaloneConfiguration;
import org.springframework.data.redis.connection.lettuce.LettuceClientConfiguration;
import org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory;

@Tag("redis")
class TlsTest {
  private static final Key KEY = new Key("products", "42");
  private static final String SECRET = "changeit";

  @Test
  void theApplicationsTlsSettingsAreUsedAndAnUntrustedServerIsRefused(@TempDir Path directory)
      throws Exception {
    Path pem = selfSigned(directory);
    try (Logged logged = new Logged();
        RedisProcess server = RedisProcess.start();
        Nodes nodes = new Nodes()) {
      int port = Nodes.freePort();
      try {
        server.call(
            "CONFIG",
            "SET",
            "tls-cert-file",
            pem.toString(),
            "tls-key-file",
            pem.toString(),
            "tls-auth-clients",
            "no");
      } catch (ErrorReplyException unknownOption) {
        Assumptions.abort("This server was built without TLS");
      }
      server.call("CONFIG", "SET", "tls-port", "" + port);
      RedisStandaloneConfiguration secure = Client.standalone(server.host(), port);
      ClientOptions trusting =
          ClientOptions.builder()
              .sslOptions(
                  SslOptions.builder()
                      .truststore(directory.resolve("keys.p12").toFile(), SECRET)
                      .build())
              .build();

      StoreNode node =
          nodes.join(
              new LettuceConnectionFactory(
                  secure,
                  LettuceClientConfiguration.builder().clientOptions(trusting).useSsl().build()),
              Nodes.PATIENT);
      StoreNode wary =
          nodes.start(
              new LettuceConnectionFactory(
                  secure, LettuceClientConfiguration.builder().useSsl().build()),
              Nodes.PATIENT);

      node.put(KEY, "value");
      assertThat(node.await(new Notice.Evicted(KEY)).values(KEY)).containsExactly("value");
      Nodes.assertFails(wary.store().get(KEY));
      assertThat(logged.about(":" + port))
          .singleElement()
          .asString()
          .contains("certification path");
    }
  }

  /** A certificate for loopback and its key, in one file. */
  private static Path selfSigned(Path directory) throws Exception {
    Path store = directory.resolve("keys.p12");
    List<String> command =
        new ArrayList<>(
            List.of(
                Path.of(System.getProperty("java.home"), "bin", "keytool").toString(),
                "-keystore",
                store.toString(),
                "-storepass",
                SECRET));
    command.addAll(
        List.of(
            "-genkeypair -alias redis -keyalg EC -dname CN=redis -ext san=ip:127.0.0.1"
                .split(" ")));
    assertThat(new ProcessBuilder(command).start().waitFor()).isZero();
    KeyStore keys = KeyStore.getInstance(store.toFile(), SECRET.toCharArray());
    return Files.writeString(
        directory.resolve("redis.pem"),
        pem("CERTIFICATE", keys.getCertificate("redis").getEncoded())
            + pem("PRIVATE KEY", keys.getKey("redis", SECRET.toCharArray()).getEncoded()));
  }

  private static String pem(String kind, byte[] bytes) {
    return "-----BEGIN %s-----\n%s\n-----END %s-----\n"
        .formatted(kind, Base64.getMimeEncoder(64, new byte[] {'\n'}).encodeToString(bytes), kind);
  }
}
