package io.github.stampede.internal.codec;

import static io.github.stampede.internal.codec.Samples.JDK;
import static io.github.stampede.internal.codec.Samples.JSON;
import static io.github.stampede.internal.codec.Samples.copy;
import static io.github.stampede.internal.codec.Samples.type;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.github.stampede.internal.core.UnstorableException;
import jakarta.persistence.Entity;
import jakarta.persistence.FetchType;
import jakarta.persistence.Id;
import jakarta.persistence.ManyToOne;
import jakarta.persistence.OneToMany;
import java.io.Serializable;
import java.util.HashSet;
import java.util.Set;
import java.util.stream.Stream;
import org.hibernate.Hibernate;
import org.hibernate.SessionFactory;
import org.hibernate.cfg.Configuration;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class HibernateValuesTest {
  @Entity(name = "Shelf")
  public static class Shelf implements Serializable {
    @Id long id = 1;
    String name = "poetry";

    @OneToMany(mappedBy = "shelf")
    Set<Book> books = new HashSet<>();
  }

  @Entity(name = "Book")
  public static class Book implements Serializable {
    @Id long id = 1;

    @ManyToOne(fetch = FetchType.LAZY)
    Shelf shelf;
  }

  private static SessionFactory database;

  @BeforeAll
  static void open() {
    database =
        new Configuration()
            .addAnnotatedClass(Shelf.class)
            .addAnnotatedClass(Book.class)
            .setProperty("hibernate.connection.url", "jdbc:h2:mem:shelves")
            .setProperty("hibernate.hbm2ddl.auto", "create")
            .buildSessionFactory();
    database.inTransaction(
        session -> {
          Book book = new Book();
          book.shelf = new Shelf();
          session.persist(book.shelf);
          session.persist(book);
        });
  }

  @AfterAll
  static void close() {
    database.close();
  }

  static Stream<Codecs> serializers() {
    return Stream.of(JSON, JDK);
  }

  @ParameterizedTest
  @MethodSource("serializers")
  void lazyDataIsRefusedWithoutBeingLoaded(Codecs codecs) {
    database.inSession(
        session -> {
          Book book = session.find(Book.class, 1L);
          assertThatThrownBy(() -> codecs.forType(type(Book.class)).encode(book))
              .isInstanceOf(UnstorableException.class)
              .hasMessageContaining("never loaded");
          assertThatIllegalArgumentException().isThrownBy(() -> KeyText.of(book.shelf));
          assertThat(Hibernate.isInitialized(book.shelf)).isFalse();
          Shelf shelf = (Shelf) Hibernate.unproxy(book.shelf);
          assertThatThrownBy(() -> codecs.untyped().encode(shelf))
              .isInstanceOf(UnstorableException.class)
              .hasMessageContaining("never loaded");
          assertThat(Hibernate.isInitialized(shelf.books)).isFalse();
        });
  }

  @ParameterizedTest
  @MethodSource("serializers")
  void aLoadedGraphComesBackDetachedWithItsCycle(Codecs codecs) {
    database.inSession(
        session -> {
          Book book = session.find(Book.class, 1L);
          Hibernate.initialize(((Shelf) Hibernate.unproxy(book.shelf)).books);
          Book hit = copy(codecs.forType(type(Book.class)), book);
          assertThat(hit.shelf).isExactlyInstanceOf(Shelf.class);
          assertThat(hit.shelf.name).isEqualTo("poetry");
          assertThat(hit.shelf.books).containsExactly(hit);
        });
  }
}
