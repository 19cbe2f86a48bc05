package io.github.stampede.internal.config;

/** The configuration cannot be used as it is. */
public final class InvalidSettingsException extends IllegalArgumentException {
  private static final long serialVersionUID = 1L;

  private final String description;
  private final String remedy;

  public InvalidSettingsException(String description, String remedy) {
    super(description + " " + remedy);
    this.description = description;
    this.remedy = remedy;
  }

  public String description() {
    return description;
  }

  public String remedy() {
    return remedy;
  }
}
