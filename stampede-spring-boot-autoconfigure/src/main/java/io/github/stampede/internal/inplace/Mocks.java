package io.github.stampede.internal.inplace;

import java.lang.reflect.Method;
import org.springframework.util.ClassUtils;

/** Mockito's mocks and spies, which are left alone so that tests can stub and verify them. */
public final class Mocks {
  private static final ClassLoader LOADER = Mocks.class.getClassLoader();
  private static final boolean MOCKITO_PRESENT =
      ClassUtils.isPresent("org.mockito.Mockito", LOADER);

  /** Mockito adds this class to the JVM when it starts, which a question to it must not cause. */
  private static final String SIGN_OF_START =
      "org.mockito.internal.creation.bytebuddy.inject.MockMethodDispatcher";

  private Mocks() {}

  public static boolean isMock(Object candidate) {
    return MOCKITO_PRESENT
        && (candidate.getClass().getName().contains("$MockitoMock$")
            || (ClassUtils.isPresent(SIGN_OF_START, LOADER) && askMockito(candidate)));
  }

  private static boolean askMockito(Object candidate) {
    try {
      Method describe =
          Class.forName("org.mockito.Mockito").getMethod("mockingDetails", Object.class);
      return (boolean)
          describe.getReturnType().getMethod("isMock").invoke(describe.invoke(null, candidate));
    } catch (ReflectiveOperationException e) {
      return false;
    }
  }
}
