package io.github.stampede.internal.tenant;

import io.github.stampede.StampedeTenantResolver;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.beans.factory.BeanFactoryUtils;
import org.springframework.beans.factory.ListableBeanFactory;

/** The application's resolver. It is looked up by the first call, since it may need the manager. */
final class ResolverBean implements StampedeTenantResolver {
  private static final ThreadLocal<Boolean> RESOLVING = ThreadLocal.withInitial(() -> false);

  private final BeanFactory beans;
  private volatile @Nullable StampedeTenantResolver resolver;

  private ResolverBean(BeanFactory beans) {
    this.beans = beans;
  }

  /** Null if the application has no resolver. Throws if it has several, and none is primary. */
  static @Nullable StampedeTenantResolver in(@Nullable BeanFactory beans) {
    if (!(beans instanceof ListableBeanFactory listable)) {
      return null;
    }
    String[] names =
        BeanFactoryUtils.beanNamesForTypeIncludingAncestors(
            listable, StampedeTenantResolver.class, true, false);
    if (names.length > 1) {
      beans.getBean(StampedeTenantResolver.class);
    }
    return names.length == 0 ? null : new ResolverBean(beans);
  }

  /** A cached call that the resolver itself makes, to look a host up for example, has no tenant. */
  @Override
  public @Nullable String currentTenant() {
    if (RESOLVING.get()) {
      return null;
    }
    RESOLVING.set(true);
    try {
      StampedeTenantResolver known = resolver;
      if (known == null) {
        known = beans.getBean(StampedeTenantResolver.class);
        resolver = known;
      }
      return known.currentTenant();
    } finally {
      RESOLVING.set(false);
    }
  }
}
