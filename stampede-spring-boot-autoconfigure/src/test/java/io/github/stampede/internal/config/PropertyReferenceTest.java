package io.github.stampede.internal.config;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;

/** Holds the settings, the IDE metadata and the manual together. */
class PropertyReferenceTest {
  private static final Pattern ROW = Pattern.compile("\\| `([a-z.-]+)` \\| (?:`([^`]+)` \\|)?");

  @Test
  void theMetadataHasEveryPropertyWithItsDefaultAndADescription() throws Exception {
    Path classes =
        Path.of(Settings.class.getProtectionDomain().getCodeSource().getLocation().toURI());
    Map<String, String> found = new TreeMap<>();
    for (JsonNode property :
        new ObjectMapper()
            .readTree(classes.resolve("META-INF/spring-configuration-metadata.json").toFile())
            .get("properties")) {
      String name = property.get("name").asText();
      if (name.startsWith("stampede.")) {
        assertThat(property.path("description").asText()).as(name).endsWith(".");
        found.put(name, normal(property.path("defaultValue").asText("")));
      }
    }
    assertThat(found.remove("stampede.caches")).isNotNull();
    assertThat(found).containsExactlyInAnyOrderEntriesOf(defaults());
  }

  @Test
  void theManualHasEveryPropertyWithItsDefault() throws IOException {
    Map<String, String> found = new TreeMap<>();
    boolean inReference = false;
    for (String line : Files.readAllLines(Path.of("../docs/properties.md"))) {
      inReference = line.startsWith("| Property |") || (inReference && line.startsWith("|"));
      Matcher row = ROW.matcher(line);
      if (inReference && row.lookingAt()) {
        String name = row.group(1);
        found.put(
            name.startsWith("stampede.") ? name : "stampede.defaults." + name,
            normal(Objects.toString(row.group(2), "")));
      }
    }
    assertThat(found).containsExactlyInAnyOrderEntriesOf(defaults());
  }

  private static Map<String, String> defaults() {
    Map<String, String> defaults = new TreeMap<>();
    ManagerSettings.PROPERTIES.forEach(
        setting -> defaults.put("stampede." + setting.name(), text(setting)));
    CacheSettings.PROPERTIES.forEach(
        setting -> defaults.put("stampede.defaults." + setting.name(), text(setting)));
    return defaults;
  }

  private static String text(Setting<?> setting) {
    return setting.defaultValue() == null ? "" : normal(PropertyText.of(setting.defaultValue()));
  }

  private static String normal(String value) {
    return value.replaceFirst("\\.0$", "");
  }
}
