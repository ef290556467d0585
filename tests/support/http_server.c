#include "http_server.h"

#include <dlfcn.h>
#include <gio/gio.h>
#include <string.h>

#include "helpers.h"

struct TestServer {
    GSocketListener *listener;
    GCancellable *stop;
    GThread *acceptor;
    guint16 port;
    gboolean offers_ranges;
    gint requests;
};

/* libsoup 3.2 crashes if a request is cancelled just as its response arrives: it ends the message,
 * and then closes the stream that it was about to return. souphttpsrc cancels at every stop and
 * seek. This stands in for GIO's function, so that such a request succeeds and its first read is
 * cancelled instead. */
__attribute__((visibility("default"))) void g_task_return_pointer(GTask *task, gpointer result,
                                                                  GDestroyNotify result_destroy)
{
    void (*real)(GTask *, gpointer, GDestroyNotify) = NULL;
    GObject *source = g_task_get_source_object(task);

    if (source && g_str_equal(G_OBJECT_TYPE_NAME(source), "SoupSession"))
        g_task_set_check_cancellable(task, FALSE);
    *(gpointer *)&real = dlsym(RTLD_NEXT, "g_task_return_pointer");
    real(task, result, result_destroy);
}

static void serve(gpointer data, gpointer user_data)
{
    g_autoptr(GIOStream) connection = data;
    TestServer *server = user_data;
    g_autoptr(GDataInputStream) in =
        g_data_input_stream_new(g_io_stream_get_input_stream(connection));
    GOutputStream *out = g_io_stream_get_output_stream(connection);
    g_auto(GStrv) request = NULL;
    gsize start = 0;

    for (char *line; (line = g_data_input_stream_read_line(in, NULL, server->stop, NULL));) {
        g_autofree char *text = g_strchomp(line);

        if (!request)
            request = g_strsplit(text, " ", 3);
        if (server->offers_ranges && g_str_has_prefix(text, "Range: bytes="))
            start = g_ascii_strtoull(text + strlen("Range: bytes="), NULL, 10);
        if (!*text)
            break;
    }
    if (!request)
        return;
    g_atomic_int_inc(&server->requests);

    g_autoptr(GMappedFile) file = g_mapped_file_new(request[1] + 1, FALSE, NULL);
    const gsize size = g_mapped_file_get_length(file);
    g_output_stream_printf(out, NULL, NULL, NULL,
                           "HTTP/1.1 %s\r\nConnection: close\r\nContent-Length: %zu\r\n%s",
                           start ? "206 Partial Content" : "200 OK", size - start,
                           server->offers_ranges ? "Accept-Ranges: bytes\r\n" : "");
    if (start)
        g_output_stream_printf(out, NULL, NULL, NULL, "Content-Range: bytes %zu-%zu/%zu\r\n", start,
                               size - 1, size);
    g_output_stream_printf(out, NULL, NULL, NULL, "\r\n");
    g_output_stream_write_all(out, g_mapped_file_get_contents(file) + start, size - start, NULL,
                              server->stop, NULL);
}

static gpointer accept_all(gpointer data)
{
    TestServer *server = data;
    GThreadPool *pool = g_thread_pool_new(serve, server, -1, FALSE, NULL);

    for (GSocketConnection *connection;
         (connection = g_socket_listener_accept(server->listener, NULL, server->stop, NULL));)
        g_thread_pool_push(pool, connection, NULL);
    g_thread_pool_free(pool, FALSE, TRUE);
    return NULL;
}

TestServer *test_server_new(gboolean offers_ranges)
{
    g_autoptr(GSocketAddress) wanted = g_inet_socket_address_new_from_string("127.0.0.1", 0),
                              bound = NULL;
    TestServer *server = g_new0(TestServer, 1);

    /* No proxy of the desktop's or the environment's may come between. */
    g_setenv("GIO_USE_PROXY_RESOLVER", "dummy", TRUE);
    g_unsetenv("http_proxy");
    server->listener = g_socket_listener_new();
    server->stop = g_cancellable_new();
    server->offers_ranges = offers_ranges;
    g_assert_true(g_socket_listener_add_address(server->listener, wanted, G_SOCKET_TYPE_STREAM,
                                                G_SOCKET_PROTOCOL_TCP, NULL, &bound, NULL));
    server->port = g_inet_socket_address_get_port(G_INET_SOCKET_ADDRESS(bound));
    server->acceptor = g_thread_new("server", accept_all, server);
    return server;
}

void test_server_free(TestServer *server)
{
    g_cancellable_cancel(server->stop);
    g_thread_join(server->acceptor);
    g_object_unref(server->stop);
    g_object_unref(server->listener);
    g_free(server);
}

char *test_server_uri(const TestServer *server, const char *name)
{
    return g_strdup_printf("http://127.0.0.1:%u/%s", server->port, name);
}

char *test_server_source(const TestServer *server, const char *name)
{
    g_autofree char *uri = test_server_uri(server, name);

    return g_strconcat("souphttpsrc location=", uri, NULL);
}

int test_server_count_requests(const TestServer *server)
{
    return g_atomic_int_get(&server->requests);
}
