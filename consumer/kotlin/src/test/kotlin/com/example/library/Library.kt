package com.example.library

import io.github.stampede.StampedeBatchCacheable
import io.github.stampede.StampedeCacheable
import io.github.stampede.StampedeEvict
import kotlinx.coroutines.flow.Flow
import kotlinx.coroutines.flow.flow
import kotlinx.coroutines.flow.flowOf
import org.springframework.boot.autoconfigure.SpringBootApplication
import org.springframework.cache.annotation.CacheEvict
import org.springframework.cache.annotation.CachePut
import org.springframework.cache.annotation.Cacheable
import org.springframework.stereotype.Service

@SpringBootApplication class LibraryApplication

/** The edition is the number of the load that made the book. */
data class Book(val id: String, val edition: Int)

@Service
class Library {
    @Volatile var origin = Origin()

    @Cacheable("books") suspend fun book(id: String) = Book(id, origin.load())

    @Cacheable("books", sync = true) suspend fun syncBook(id: String) = Book(id, origin.load())

    @StampedeCacheable("books", key = "#id", tags = ["'book:' + #id"])
    suspend fun taggedBook(id: String) = Book(id, origin.load())

    @Cacheable("books", key = "#root.args[#root.args.length - 1]")
    suspend fun bookByLastArgument(id: String) = Book(id, origin.load())

    @Cacheable("books", unless = "#result.edition == 1")
    suspend fun laterEdition(id: String) = Book(id, origin.load())

    /** A refresh may outlive its test, so it is given the origin of that test. */
    @StampedeCacheable("ageing", key = "#id", ttl = "1ms", staleWhileRevalidate = "1h")
    suspend fun ageingBook(id: String, origin: Origin) = Book(id, origin.load())

    @StampedeCacheable("ageingSeries", key = "#id", ttl = "1ms", staleWhileRevalidate = "1h")
    fun ageingSeries(id: String, origin: Origin): Flow<Book> =
        flow { emit(Book(id, origin.load())) }

    @StampedeBatchCacheable("books")
    suspend fun books(ids: List<String>): Map<String, Book> {
        val edition = origin.load()
        return ids.associateWith { Book(it, edition) }
    }

    @Cacheable("series")
    fun series(id: String): Flow<Book> = flow {
        emit(Book(id, origin.load()))
        emit(Book("sequel", 0))
    }

    @StampedeCacheable("series")
    suspend fun suspendedSeries(id: String): Flow<Book> =
        flowOf(Book(id, origin.load()), Book("sequel", 0))

    @Cacheable("missing")
    suspend fun missing(id: String): Book? {
        origin.load()
        return null
    }

    @Cacheable("visits")
    suspend fun visit(id: String) {
        origin.load()
    }

    @Cacheable("count") suspend fun count() = origin.load()

    @CachePut("books", key = "#result.id") suspend fun save(id: String) = Book(id, origin.load())

    @CachePut("series")
    suspend fun saveSeries(id: String): Flow<Book> = flowOf(Book(id, origin.load()))

    @CacheEvict("books", "series") suspend fun remove(id: String) {}

    @CacheEvict("books", beforeInvocation = true)
    suspend fun removeFirst(id: String) = origin.load()

    @CacheEvict("books") suspend fun removeAfter(id: String) = origin.load()

    @StampedeEvict(tags = ["'book:' + #id"]) suspend fun removeTag(id: String) {}
}
