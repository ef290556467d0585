/* Fetching, from scripted servers on the loopback address. */
#include <arpa/inet.h>
#include <libdeflate.h>
#include <netdb.h>
#include <sys/socket.h>
#include <unistd.h>

#include "config.h"
#include "helpers.h"
#include "net/http.h"
#include "net/url.h"

#define HEAD(status, headers)  "HTTP/1.1 " status "\r\nConnection: close\r\n" headers "\r\n"
#define EMPTY(status, headers) HEAD(status, headers "Content-Length: 0\r\n")
#define CHUNKED                HEAD("200 OK", "Transfer-Encoding: chunked\r\n")
#define HELLO                  HEAD("200 OK", "Content-Length: 5\r\n") "hello"
#define SERVE(...)             serve((const Reply[]){ __VA_ARGS__, { 0 } })
#define MAX_SIZE               1000
#define LOOKUP_MS              3000

typedef struct {
    const char *text;
    gsize size;          /* if it is not a string */
    gboolean then_hangs; /* until the client leaves */
    const char *then_repeats;
    int pause_ms; /* before each repeat */
} Reply;

typedef struct {
    const Reply *replies; /* one for each connection; the last serves all the rest */
    int listener, port;
    char *url;
    GThread *thread;
    GAsyncQueue *requests;
} Server;

static const PitHttpLimits patient = { .connect_ms = 20000,
                                       .stall_ms = 20000,
                                       .total_ms = 20000,
                                       .first_wait_ms = 1,
                                       .max_wait_ms = 9000 };

/* Replaces the C library's, so that no test asks a name server. libcurl reads numbers itself. */
__attribute__((visibility("default"))) int getaddrinfo(const char *name,
                                                       G_GNUC_UNUSED const char *service,
                                                       G_GNUC_UNUSED const struct addrinfo *req,
                                                       G_GNUC_UNUSED struct addrinfo **pai)
{
    if (g_str_has_prefix(name, "slow."))
        g_usleep(LOOKUP_MS * G_TIME_SPAN_MILLISECOND);
    return EAI_NONAME;
}

static gboolean send_all(int client, const char *bytes, gsize size)
{
    return send(client, bytes, size, MSG_NOSIGNAL) == (gssize)size;
}

static void answer(Server *server, int client, const Reply *reply)
{
    GString *request = g_string_new(NULL);
    char byte;

    while (!g_str_has_suffix(request->str, "\r\n\r\n") && read(client, &byte, 1) == 1)
        g_string_append_c(request, byte);
    g_async_queue_push(server->requests, g_string_free(request, FALSE));
    send_all(client, reply->text, reply->size ? reply->size : strlen(reply->text));
    while (reply->then_repeats &&
           send_all(client, reply->then_repeats, strlen(reply->then_repeats)))
        g_usleep(reply->pause_ms * G_TIME_SPAN_MILLISECOND);
    while (reply->then_hangs && read(client, &byte, 1) == 1)
        continue;
}

static gpointer accept_clients(gpointer data)
{
    Server *server = data;
    int client;

    for (const Reply *reply = server->replies; (client = accept(server->listener, NULL, NULL)) >= 0;
         reply += reply[1].text != NULL) {
        answer(server, client, reply);
        close(client);
    }
    return NULL;
}

/* Without replies, it holds a port on which connections are refused. */
static Server *serve(const Reply *replies)
{
    struct sockaddr_in address = { .sin_family = AF_INET,
                                   .sin_addr.s_addr = htonl(INADDR_LOOPBACK) };
    socklen_t size = sizeof address;
    Server *server = g_new0(Server, 1);

    server->replies = replies;
    server->requests = g_async_queue_new_full(g_free);
    server->listener = socket(AF_INET, SOCK_STREAM, 0);
    g_assert_no_errno(bind(server->listener, (struct sockaddr *)&address, size));
    g_assert_no_errno(getsockname(server->listener, (struct sockaddr *)&address, &size));
    server->port = ntohs(address.sin_port);
    server->url = g_strdup_printf("http://127.0.0.1:%d/", server->port);
    if (replies) {
        g_assert_no_errno(listen(server->listener, 16));
        server->thread = g_thread_new("server", accept_clients, server);
    }
    return server;
}

static void server_free(Server *server)
{
    shutdown(server->listener, SHUT_RDWR);
    g_clear_pointer(&server->thread, g_thread_join);
    close(server->listener);
    g_async_queue_unref(server->requests);
    g_free(server->url);
    g_free(server);
}

G_DEFINE_AUTOPTR_CLEANUP_FUNC(Server, server_free)

static void assert_asked(Server *server, const char *part)
{
    g_autofree char *request = g_async_queue_try_pop(server->requests);

    g_assert_nonnull(request);
    assert_contains(request, part);
}

static void assert_gets(const char *url, const char *expected)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(GBytes) body = pit_http_get_within(url, strlen(expected), &patient, NULL, &error);

    g_assert_no_error(error);
    g_assert_cmpmem(g_bytes_get_data(body, NULL), g_bytes_get_size(body), expected,
                    strlen(expected));
}

static void assert_fails_within(const char *url, const PitHttpLimits *limits, const gint *cancel,
                                PitError code, const char *part)
{
    g_autoptr(GError) error = NULL;
    g_autofree char *name = pit_url_hide_password(url);

    g_assert_null(pit_http_get_within(url, MAX_SIZE, limits, cancel, &error));
    g_assert_error(error, PIT_ERROR, (int)code);
    g_assert_true(g_str_has_prefix(error->message, name));
    g_assert_null(strstr(error->message, "secret"));
    assert_contains(error->message + strlen(name), part);
}

static void assert_fails(const char *url, PitError code, const char *part)
{
    assert_fails_within(url, &patient, NULL, code, part);
}

/* Returns how often the server was asked. */
static int assert_refused(Reply reply, PitError code, const char *part)
{
    g_autoptr(Server) server = SERVE(reply);

    assert_fails(server->url, code, part);
    return g_async_queue_length(server->requests);
}

static gpointer get_hello(gpointer url)
{
    g_autoptr(GBytes) body = pit_http_get(url, 5, NULL, NULL);

    g_assert_nonnull(body);
    g_assert_cmpmem(g_bytes_get_data(body, NULL), g_bytes_get_size(body), "hello", 5);
    return NULL;
}

/* This comes first, so that the threads race to set libcurl up. */
static void test_threads(void)
{
    g_autoptr(Server) server = SERVE({ .text = HELLO });
    GThread *threads[8];

    for (gsize i = 0; i < G_N_ELEMENTS(threads); i++)
        threads[i] = g_thread_new("client", get_hello, server->url);
    for (gsize i = 0; i < G_N_ELEMENTS(threads); i++)
        g_thread_join(threads[i]);
    assert_asked(server, g_str_has_prefix(PIT_ORIGIN, "file:")
                             ? "\r\nUser-Agent: Pitland/" PIT_VERSION "\r\n"
                             : "\r\nUser-Agent: Pitland/" PIT_VERSION " ( " PIT_ORIGIN " )\r\n");
}

static void test_ranges(void)
{
    g_autoptr(Server) server =
        SERVE({ .text = HEAD("206 Partial Content", "Content-Range: bytes 2-3/5\r\n") "ll" },
              { .text = HELLO },
              { .text = HEAD("206 Partial Content", "Content-Range: bytes 20-21/50\r\n") "ll" },
              { .text = HEAD("206 Partial Content", "") "ll" });
    const char *const bodies[] = { "ll", "hello", NULL, NULL };

    for (gsize i = 0; i < G_N_ELEMENTS(bodies); i++) {
        gsize start = 2;
        g_autoptr(GError) error = NULL;
        g_autoptr(GBytes) body = pit_http_get_range(server->url, &start, 4, MAX_SIZE, NULL, &error);

        assert_asked(server, "\r\nRange: bytes=2-3\r\n");
        if (!bodies[i]) {
            g_assert_error(error, PIT_ERROR, PIT_ERROR_IO);
            continue;
        }
        g_assert_no_error(error);
        g_assert_cmpmem(g_bytes_get_data(body, NULL), g_bytes_get_size(body), bodies[i],
                        strlen(bodies[i]));
        g_assert_cmpuint(start, ==, i == 0 ? 2 : 0);
    }
}

static void test_framings(void)
{
    g_autoptr(Server) server = SERVE(
        { .text = CHUNKED "2\r\nhe\r\n3\r\nllo\r\n0\r\nTrailer: 1\r\n\r\n" },
        { .text = "HTTP/1.0 200 OK\n\nhello" },
        { .text = "HTTP/1.1 103 Early Hints\r\n\r\n" HELLO }, { .text = EMPTY("200 OK", "") });

    for (int i = 0; i < 3; i++)
        assert_gets(server->url, "hello");
    assert_gets(server->url, "");
}

static void test_statuses(void)
{
    static const int statuses[] = { 202, 204, 206, 302, 304, 401, 403, 404, 410, 500 };

    for (gsize i = 0; i < G_N_ELEMENTS(statuses); i++) {
        const int status = statuses[i];
        g_autofree char *text = g_strdup_printf(HEAD("%d X", "") "%*s", status, 2 * MAX_SIZE, "");
        g_autofree char *part = g_strdup_printf("HTTP status %d", status);
        const PitError code = status == 404 || status == 410 ? PIT_ERROR_NOT_FOUND : PIT_ERROR_IO;

        g_assert_cmpint(assert_refused((Reply){ .text = text }, code, part), ==, 1);
    }
    assert_refused((Reply){ .text = HEAD("404 X", ""), .then_hangs = TRUE }, PIT_ERROR_NOT_FOUND,
                   "404");
}

static void test_cut_short(void)
{
    static const char *const texts[] = {
        HEAD("200 OK", "Content-Length: 6\r\n") "hello",
        CHUNKED "5\r\nhello\r\n",
        "HTTP/1.1 200 OK\r\nContent-Le",
        "HTTP/1.1 103 Early Hints\r\n\r\nHTTP/1.1 200 OK\r\n",
    };

    for (gsize i = 0; i < G_N_ELEMENTS(texts); i++)
        assert_refused((Reply){ .text = texts[i] }, PIT_ERROR_IO, "cut short");
    assert_refused((Reply){ .text = "" }, PIT_ERROR_IO, "Empty reply");
    assert_refused((Reply){ .text = "no headers\n" }, PIT_ERROR_IO, "HTTP/0.9");
}

static Reply gzip_reply(const char *text, char buffer[MAX_SIZE])
{
    struct libdeflate_compressor *compressor = libdeflate_alloc_compressor(6);
    gsize size = g_strlcpy(buffer, HEAD("200 OK", "Content-Encoding: gzip\r\n"), MAX_SIZE);

    size +=
        libdeflate_gzip_compress(compressor, text, strlen(text), buffer + size, MAX_SIZE - size);
    libdeflate_free_compressor(compressor);
    return (Reply){ .text = buffer, .size = size };
}

static void test_size(void)
{
    g_autofree char *over = g_strnfill(MAX_SIZE + 1, 'a');
    g_autofree char *stated =
        g_strdup_printf(HEAD("200 OK", "Content-Length: %d\r\n") "%s", MAX_SIZE + 1, over);
    g_autofree char *header = g_strdup_printf("Filler: %s\r\n", over);
    char buffers[2][MAX_SIZE];
    g_autoptr(Server) server = SERVE(gzip_reply(over + 1, buffers[0]));
    const Reply replies[] = {
        { .text = stated },
        gzip_reply(over, buffers[1]),
        { .text = CHUNKED, .then_repeats = "5\r\nhello\r\n" },
        { .text = HEAD("200 OK", ""), .then_repeats = over },
        { .text = "HTTP/1.1 200 OK\r\n", .then_repeats = header },
    };

    assert_gets(server->url, over + 1);
    for (gsize i = 0; i < G_N_ELEMENTS(replies); i++)
        assert_refused(replies[i], PIT_ERROR_IO, "the reply is too large");
}

static char *redirect_to(const char *url)
{
    return g_strdup_printf(HEAD("302 Found", "Location: %s\r\n") "it has moved", url);
}

static void test_redirects(void)
{
    g_autoptr(Server) target = SERVE({ .text = HELLO }, { .text = EMPTY("404 X", "") });
    g_autoptr(Server) closed = serve(NULL);
    g_autofree char *to_target = redirect_to(target->url), *to_closed = redirect_to(closed->url);
    g_autoptr(Server) server = SERVE({ .text = to_target });
    g_autofree char *url = g_strdup_printf("http://user:secret@127.0.0.1:%d/", server->port);

    assert_gets(url, "hello");
    assert_asked(server, "Authorization: Basic");

    g_autofree char *request = g_async_queue_pop(target->requests);
    g_assert_null(strstr(request, "Authorization"));
    assert_fails(url, PIT_ERROR_NOT_FOUND, "404");
    assert_refused((Reply){ .text = to_closed }, PIT_ERROR_IO, "connect");

    const Reply loop = { .text = EMPTY("301 X", "Location: /again\r\n") };
    g_assert_cmpint(assert_refused(loop, PIT_ERROR_IO, "redirects"), ==, 1 + 5);
}

static void test_other_schemes(void)
{
    g_autoptr(Server) server = SERVE({ .text = "" });
    g_autofree char *path = g_canonicalize_filename("file", NULL);
    g_autofree char *file = g_filename_to_uri(path, NULL, NULL);
    g_autofree char *ftp = g_strdup_printf("ftp://127.0.0.1:%d/", server->port);
    const char *const urls[] = { file, ftp };

    test_write_file(path, "hello", -1);
    for (gsize i = 0; i < G_N_ELEMENTS(urls); i++) {
        g_autofree char *redirect = redirect_to(urls[i]);

        assert_fails(urls[i], PIT_ERROR_ARGUMENT, "not an http or https URL");
        assert_refused((Reply){ .text = redirect }, PIT_ERROR_IO, "Protocol");
    }
    assert_fails(server->url + strlen("http://"), PIT_ERROR_ARGUMENT, "not an http or https URL");
    g_assert_cmpint(g_async_queue_length(server->requests), ==, 0);
}

static void test_busy(void)
{
    static const struct {
        const char *text, *part;
        int tries;
    } cases[] = {
        { EMPTY("503 X", ""), "busy (HTTP status 503)", 4 },
        { EMPTY("429 X", "Retry-After: Sat, 01 Jan 2000 00:00:00 GMT\r\n"), "status 429", 4 },
        { EMPTY("429 X", "Retry-After: 10\r\n"), "a wait of 10 seconds", 1 },
        { EMPTY("503 X", "Retry-After: 9223372036854775807\r\n"), "a wait of", 1 },
        { EMPTY("503 X", "Retry-After: Fri, 01 Jan 2100 00:00:00 GMT\r\n"), "a wait of", 1 },
    };
    g_autoptr(Server) server = SERVE(
        { .text = HEAD("503 X", "") "busy" }, { .text = EMPTY("429 X", "Retry-After: 1\r\n") },
        { .text = HELLO }, { .text = EMPTY("503 X", "Retry-After: 9\r\n") });
    PitHttpLimits limits = patient;

    g_test_timer_start();
    assert_gets(server->url, "hello");
    g_assert_cmpfloat(g_test_timer_elapsed(), >=, 1);
    limits.total_ms = 5000;
    assert_fails_within(server->url, &limits, NULL, PIT_ERROR_IO, "busy");
    g_assert_cmpint(g_async_queue_length(server->requests), ==, 4);
    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        const int tries =
            assert_refused((Reply){ .text = cases[i].text }, PIT_ERROR_IO, cases[i].part);

        g_assert_cmpint(tries, ==, cases[i].tries);
    }
}

static void test_timeouts(void)
{
    g_autoptr(Server) silent = SERVE({ .text = "", .then_hangs = TRUE },
                                     { .text = CHUNKED "1\r\na\r\n", .then_hangs = TRUE });
    g_autoptr(Server) slow =
        SERVE({ .text = CHUNKED, .then_repeats = "1\r\na\r\n", .pause_ms = 5 });
    g_autofree char *handshake = g_strdup_printf("https://127.0.0.1:%d/", silent->port);
    PitHttpLimits limits = patient;

    limits.stall_ms = 50;
    for (int i = 0; i < 2; i++)
        assert_fails_within(silent->url, &limits, NULL, PIT_ERROR_IO,
                            "sent nothing for 0.05 seconds");
    limits.stall_ms = 300;
    limits.total_ms = 400;
    assert_fails_within(slow->url, &limits, NULL, PIT_ERROR_IO, "took more than 0.4 seconds");
    limits = patient;
    limits.connect_ms = 50;
    assert_fails_within(handshake, &limits, NULL, PIT_ERROR_IO, "time");
    assert_fails_within("http://slow.invalid/", &limits, NULL, PIT_ERROR_IO, "timed out");
}

static gpointer cancel_soon(gpointer cancel)
{
    g_usleep(40 * G_TIME_SPAN_MILLISECOND);
    g_atomic_int_set((gint *)cancel, TRUE);
    return NULL;
}

static void assert_cancels(const char *url)
{
    gint cancel = FALSE;
    GThread *thread = g_thread_new("cancel", cancel_soon, &cancel);

    g_test_timer_start();
    assert_fails_within(url, &patient, &cancel, PIT_ERROR_CANCELLED, "interrupted");
    /* This leaves room for a busy machine, but not for libcurl's own second. */
    g_assert_cmpfloat(g_test_timer_elapsed(), <, 0.9);
    g_thread_join(thread);
}

static void test_cancel(void)
{
    static const Reply replies[] = {
        { .text = "", .then_hangs = TRUE },
        { .text = CHUNKED, .then_repeats = "1\r\na\r\n", .pause_ms = 5 },
        { .text = EMPTY("503 X", "Retry-After: 9\r\n") },
    };
    g_autoptr(Server) unasked = SERVE({ .text = HELLO });

    assert_fails_within(unasked->url, &patient, &(gint){ TRUE }, PIT_ERROR_CANCELLED,
                        "interrupted");
    g_assert_cmpint(g_async_queue_length(unasked->requests), ==, 0);
    assert_cancels("http://slow.invalid/");
    for (gsize i = 0; i < G_N_ELEMENTS(replies); i++) {
        g_autoptr(Server) server = SERVE(replies[i]);

        assert_cancels(server->url);
    }
}

static void unset_proxies(void)
{
    g_auto(GStrv) names = g_listenv();

    for (char **name = names; *name; name++) {
        g_autofree char *lower = g_ascii_strdown(*name, -1);

        if (g_str_has_suffix(lower, "_proxy"))
            g_unsetenv(*name);
    }
}

static void test_proxy(void)
{
    g_autoptr(Server) proxy = SERVE({ .text = HELLO }, { .text = EMPTY("404 X", "") });
    g_autoptr(Server) server = SERVE({ .text = HEAD("200 OK", "") "direct" });
    g_autofree char *secure = g_strdup_printf("https://127.0.0.1:%d/", server->port);
    g_autofree char *malformed = g_strdup_printf("x://user:secret@127.0.0.1:%d", proxy->port);

    g_setenv("http_proxy", proxy->url, TRUE);
    assert_gets(server->url, "hello");
    assert_asked(proxy, "GET http://127.0.0.1:");
    /* A proxy that refuses a tunnel says nothing of what the server has. */
    g_setenv("https_proxy", proxy->url, TRUE);
    assert_fails(secure, PIT_ERROR_IO, "404");
    assert_asked(proxy, "CONNECT 127.0.0.1:");
    g_setenv("http_proxy", malformed, TRUE);
    assert_fails(server->url, PIT_ERROR_IO, "proxy");
    g_setenv("no_proxy", "127.0.0.1", TRUE);
    assert_gets(server->url, "direct");
    unset_proxies();
}

static void test_passwords(void)
{
    static const char *const cases[][2] = {
        { "http://user:secret@host/a", "http://user:***@host/a" },
        { "http://user:secret@[::1]:80/a@b", "http://user:***@[::1]:80/a@b" },
        { "http://user:se@cr:et@host", "http://user:***@host" },
        { "http://user:se/cr#et@host/", "http://user:***@host/" },
        { "user:secret@host", "user:***@host" },
        { "http://user@host:80/", "http://user@host:80/" },
        { "http://host:80/a:b@c", "http://host:80/a:b@c" },
        { "", "" },
    };

    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autofree char *shown = pit_url_hide_password(cases[i][0]);

        g_assert_cmpstr(shown, ==, cases[i][1]);
    }
    assert_fails("http://user:secret@host.invalid/", PIT_ERROR_IO, "resolve");
    assert_fails("http://user:secret/@host.invalid/", PIT_ERROR_IO, "URL");
}

int main(int argc, char **argv)
{
    unset_proxies();
    test_init(&argc, &argv);
    g_test_add_func("/http/threads", test_threads);
    g_test_add_func("/http/framings", test_framings);
    g_test_add_func("/http/ranges", test_ranges);
    g_test_add_func("/http/statuses", test_statuses);
    g_test_add_func("/http/cut-short", test_cut_short);
    g_test_add_func("/http/size", test_size);
    g_test_add_func("/http/redirects", test_redirects);
    g_test_add_func("/http/other-schemes", test_other_schemes);
    g_test_add_func("/http/proxy", test_proxy);
    g_test_add_func("/http/passwords", test_passwords);
    g_test_add_func("/http/busy", test_busy);
    g_test_add_func("/http/timeouts", test_timeouts);
    g_test_add_func("/http/cancel", test_cancel);
    return test_run();
}
