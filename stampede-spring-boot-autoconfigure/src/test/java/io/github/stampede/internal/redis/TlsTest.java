package io.github.stampede.internal.redis;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.store.Notice;
import io.github.stampede.internal.store.StoreNode;
import io.github.stampede.testbed.ErrorReplyException;
import io.github.stampede.testbed.RedisCluster;
import io.github.stampede.testbed.RedisProcess;
import io.lettuce.core.ClientOptions;
import io.lettuce.core.SslOptions;
import io.lettuce.core.cluster.ClusterClientOptions;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyStore;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Assumptions;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.data.redis.connection.RedisClusterConfiguration;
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
    Path pem = selfSigned(directory, "ip:127.0.0.1");
    try (Logged logged = new Logged();
        RedisProcess server = RedisProcess.start();
        Nodes nodes = new Nodes()) {
      int port = serveTls(server, pem);
      RedisStandaloneConfiguration secure = Client.standalone(server.host(), port);

      StoreNode node =
          nodes.join(
              new LettuceConnectionFactory(secure, trusting(directory, ClientOptions.builder())),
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

  @Test
  void aClusterIsReachedByTheHostNamesThatItAnnounces(@TempDir Path directory) throws Exception {
    Path pem = selfSigned(directory, "dns:localhost");
    try (RedisCluster cluster =
            RedisCluster.start(2, 0, "--cluster-announce-hostname", "localhost");
        Nodes nodes = new Nodes()) {
      List<String> seeds = new ArrayList<>();
      for (RedisProcess server : cluster.nodes()) {
        int port = serveTls(server, pem);
        server.call("CONFIG", "SET", "cluster-announce-port", "" + port);
        seeds.add("localhost:" + port);
      }
      StoreNode.eventually(
          "the new ports to be known",
          () ->
              cluster.nodes().stream()
                  .map(server -> server.text("CLUSTER", "NODES"))
                  .allMatch(view -> cluster.addresses().stream().noneMatch(view::contains)));
      StoreNode node =
          nodes.join(
              new LettuceConnectionFactory(
                  new RedisClusterConfiguration(seeds),
                  trusting(directory, ClusterClientOptions.builder())),
              Nodes.PATIENT);
      List<Key> keys = IntStream.range(0, 30).mapToObj(i -> new Key("products", "k" + i)).toList();

      keys.forEach(key -> node.put(key, "value"));
      assertThat(cluster.nodes()).allMatch(server -> server.number("DBSIZE") > 0);
      node.store().clear("products").join();

      assertThat(keys).allMatch(key -> node.values(key).isEmpty());
    }
  }

  private static LettuceClientConfiguration trusting(
      Path directory, ClientOptions.Builder options) {
    SslOptions ssl =
        SslOptions.builder().truststore(directory.resolve("keys.p12").toFile(), SECRET).build();
    return LettuceClientConfiguration.builder()
        .clientOptions(options.sslOptions(ssl).build())
        .useSsl()
        .build();
  }

  /** Opens a second port, and returns it. */
  private static int serveTls(RedisProcess server, Path pem) throws Exception {
    try {
      server.call("CONFIG", "SET", "tls-cert-file", pem.toString());
    } catch (ErrorReplyException unknownOption) {
      Assumptions.abort("This server was built without TLS");
    }
    int port = Nodes.freePort();
    server.call("CONFIG", "SET", "tls-key-file", pem.toString());
    server.call("CONFIG", "SET", "tls-auth-clients", "no");
    server.call("CONFIG", "SET", "tls-port", "" + port);
    return port;
  }

  /** A certificate for one name and its key, in one file. */
  private static Path selfSigned(Path directory, String name) throws Exception {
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
            ("-genkeypair -alias redis -keyalg EC -dname CN=redis -ext san=" + name).split(" ")));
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
