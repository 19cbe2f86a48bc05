package io.github.stampede.internal.codec;

import static io.github.stampede.internal.codec.Samples.JDK;
import static io.github.stampede.internal.codec.Samples.JSON;
import static io.github.stampede.internal.codec.Samples.LOADER;
import static io.github.stampede.internal.codec.Samples.MAX_SIZE;
import static io.github.stampede.internal.codec.Samples.copy;
import static io.github.stampede.internal.codec.Samples.read;
import static io.github.stampede.internal.codec.Samples.type;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.github.stampede.autoconfigure.Contexts;
import io.github.stampede.internal.core.UnreadableException;
import io.github.stampede.internal.core.UnstorableException;
import io.github.stampede.internal.key.KeyText;
import jakarta.persistence.Entity;
import jakarta.persistence.FetchType;
import jakarta.persistence.Id;
import jakarta.persistence.ManyToOne;
import jakarta.persistence.OneToMany;
import java.io.Serializable;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.hibernate.Hibernate;
import org.hibernate.LazyInitializationException;
import org.hibernate.SessionFactory;
import org.hibernate.cfg.Configuration;
import org.hibernate.proxy.HibernateProxy;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.cache.annotation.Cacheable;

class HibernateValuesTest {
  @Entity(name = "Shelf")
  public static class Shelf implements Serializable {
    @Id long id = 1;
    String name = "poetry";

    @OneToMany(mappedBy = "shelf")
    Set<Book> books = new HashSet<>();

    public String name() {
      return name;
    }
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

  static class Library {
    final AtomicInteger loads = new AtomicInteger();

    @Cacheable("books")
    public Book book(long id) {
      loads.incrementAndGet();
      return database.fromSession(session -> session.find(Book.class, id));
    }

    public int loads() {
      return loads.get();
    }
  }

  @Test
  @ExtendWith(OutputCaptureExtension.class)
  void theRefusalNamesTheSettingUnderWhichTheEntityLoadsOnce(CapturedOutput log) {
    ApplicationContextRunner application = Contexts.inMemory().withBean(Library.class);
    application.run(context -> context.getBean(Library.class).book(1));
    assertThat(log.getAll()).contains("unfetched-associations=detach");

    application
        .withPropertyValues("stampede.caches.books.unfetched-associations=detach")
        .run(
            context -> {
              Library library = context.getBean(Library.class);
              for (int i = 0; i < 20; i++) {
                assertThat(library.book(1).id).isEqualTo(1);
              }
              assertThat(library.loads()).isEqualTo(1);
              assertThatThrownBy(library.book(1).shelf::name)
                  .isInstanceOf(LazyInitializationException.class);
            });
  }

  @ParameterizedTest
  @ValueSource(strings = {"json", "jdk"})
  void unfetchedAssociationsComeBackDetachedOnAnotherNode(String serializer) {
    Supplier<Codecs> node =
        () ->
            serializer.equals("json")
                ? Codecs.json(LOADER, List.of(), MAX_SIZE)
                : Codecs.json(LOADER, List.of(), MAX_SIZE).writingJdk();
    database.inSession(
        session -> {
          Book book = session.find(Book.class, 1L);
          byte[] payload = node.get().detaching().forType(type(Book.class)).encode(book).bytes();
          Book hit = (Book) read(node.get().detaching().forType(type(Book.class)), payload);
          assertThat(Hibernate.isInitialized(book.shelf)).isFalse();
          assertThat(HibernateProxy.extractLazyInitializer(hit.shelf).getInternalIdentifier())
              .isEqualTo(1L);
          assertThatThrownBy(hit.shelf::name).isInstanceOf(LazyInitializationException.class);
          assertThatThrownBy(() -> read(node.get().forType(type(Book.class)), payload))
              .isInstanceOf(UnreadableException.class);

          Shelf shelf = (Shelf) Hibernate.unproxy(book.shelf);
          byte[] withSet = node.get().detaching().forType(type(Shelf.class)).encode(shelf).bytes();
          Shelf copy = (Shelf) read(node.get().detaching().forType(type(Shelf.class)), withSet);
          assertThat(Hibernate.isInitialized(shelf.books)).isFalse();
          assertThat(copy.name).isEqualTo("poetry");
          assertThatThrownBy(copy.books::size)
              .isInstanceOf(LazyInitializationException.class)
              .hasMessageContaining("Shelf.books");
        });
  }
}
