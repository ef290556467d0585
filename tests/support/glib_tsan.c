/* GLib locks with futexes, in code that TSan has not instrumented. Linked ahead of it, these tell
 * TSan what its locks, queues and reference counts guarantee. */

#include <dlfcn.h>
#include <stdlib.h>

void __tsan_acquire(void *address);
void __tsan_release(void *address);

/* The arguments are all passed in general registers, so one signature serves. */
#define WRAP(name, before, after)                                                                  \
    void *name(void *a, void *b, void *c);                                                         \
    void *name(void *a, void *b, void *c)                                                          \
    {                                                                                              \
        static void *found;                                                                        \
        void *(*real)(void *, void *, void *);                                                     \
        if (!(*(void **)&real = __atomic_load_n(&found, __ATOMIC_RELAXED)))                        \
            __atomic_store_n(&found, *(void **)&real = dlsym(RTLD_NEXT, #name), __ATOMIC_RELAXED); \
        (before);                                                                                  \
        void *result = real(a, b, c);                                                              \
        (after);                                                                                   \
        return result;                                                                             \
    }

#define ACQUIRES(name) WRAP(name, (void)0, __tsan_acquire(a))
#define RELEASES(name) WRAP(name, __tsan_release(a), (void)0)
/* Whoever drops the last reference sees all that the others did. */
#define UNREFS(name) WRAP(name, (__tsan_release(a), __tsan_acquire(a)), (void)0)

ACQUIRES(g_mutex_lock)
ACQUIRES(g_mutex_trylock)
RELEASES(g_mutex_unlock)
WRAP(g_cond_wait, __tsan_release(b), __tsan_acquire(b))
WRAP(g_cond_wait_until, __tsan_release(b), __tsan_acquire(b))

ACQUIRES(g_async_queue_pop)
ACQUIRES(g_async_queue_try_pop)
RELEASES(g_async_queue_push)
RELEASES(g_async_queue_push_front)
UNREFS(g_async_queue_unref)

WRAP(g_once_impl, (void)0, (__tsan_release(a), __tsan_acquire(a)))
ACQUIRES(g_once_init_enter)
RELEASES(g_once_init_leave)

UNREFS(g_atomic_rc_box_release_full)
UNREFS(g_bytes_unref)
UNREFS(g_object_unref)
UNREFS(gst_mini_object_unref)

RELEASES(gst_bus_post)
ACQUIRES(gst_bus_timed_pop)
ACQUIRES(gst_bus_timed_pop_filtered)
WRAP(gst_pad_push, __tsan_release(b), (void)0)
WRAP(gst_harness_pull, (void)0, result ? __tsan_acquire(result) : (void)0)

WRAP(g_thread_pool_push, __tsan_release(b), (void)0)

typedef struct {
    void (*run)(void *item, void *data);
    void *data;
} Worker;

static void run_item(void *item, void *data)
{
    const Worker *worker = data;

    __tsan_acquire(item);
    worker->run(item, worker->data);
}

void *g_thread_pool_new(void (*run)(void *, void *), void *data, int threads, int own, void *error);

/* The Worker is never freed; TSan looks for no leaks. */
void *g_thread_pool_new(void (*run)(void *, void *), void *data, int threads, int own, void *error)
{
    __typeof__(g_thread_pool_new) *real;
    Worker *worker = malloc(sizeof *worker);

    *(void **)&real = dlsym(RTLD_NEXT, "g_thread_pool_new");
    *worker = (Worker){ run, data };
    return real(run_item, worker, threads, own, error);
}
