package io.github.stampede.internal.observe.meters;

import java.util.Locale;

/** Spellings that meters, traces and the endpoint share. */
public final class Labels {
  private static final String MANAGER_SUFFIX = "cacheManager";

  private Labels() {}

  public static String of(Enum<?> constant) {
    return constant.name().toLowerCase(Locale.ROOT);
  }

  /** A manager's bean name, shortened as in Boot's own cache meters. */
  static String ofManager(String bean) {
    int stem = bean.length() - MANAGER_SUFFIX.length();
    return stem > 0 && bean.substring(stem).equalsIgnoreCase(MANAGER_SUFFIX)
        ? bean.substring(0, stem)
        : bean;
  }
}
