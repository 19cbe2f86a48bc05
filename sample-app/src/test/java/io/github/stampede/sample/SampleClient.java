package io.github.stampede.sample;

import com.jayway.jsonpath.JsonPath;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.util.List;
import org.springframework.core.env.Environment;

/** Calls the running app over HTTP. */
public final class SampleClient {
  private final HttpClient http =
      HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();
  private final Environment environment;

  public SampleClient(Environment environment) {
    this.environment = environment;
  }

  public URI uri(String path) {
    return URI.create(
        "http://127.0.0.1:" + environment.getRequiredProperty("local.server.port") + path);
  }

  public Reply get(String path) {
    return send(HttpRequest.newBuilder(uri(path)));
  }

  public Reply post(String path, String json) {
    return send("POST", path, json);
  }

  public Reply send(String method, String path, String json) {
    return send(method, path, "application/json", json);
  }

  public Reply send(String method, String path, String type, String body) {
    return send(
        HttpRequest.newBuilder(uri(path))
            .header("Content-Type", type)
            .method(method, HttpRequest.BodyPublishers.ofString(body)));
  }

  private Reply send(HttpRequest.Builder request) {
    HttpResponse<String> response =
        http.sendAsync(request.build(), HttpResponse.BodyHandlers.ofString()).join();
    return new Reply(response.statusCode(), response.body());
  }

  public record Reply(int status, String body) {
    /** Returns what a JSON path such as {@code $.name} finds in the body. */
    public <T> T at(String path, Class<T> type) {
      return JsonPath.parse(body).read(path, type);
    }

    public String text(String path) {
      return at(path, String.class);
    }

    public long number(String path) {
      return at(path, Long.class);
    }

    public List<Object> list(String path) {
      return JsonPath.parse(body).read(path);
    }
  }
}
