/* This relies on libcurl's defaults to check certificates, to take proxies from the environment,
 * to refuse replies without headers, and to keep a password from hosts that it is redirected to. */
#include "net/http.h"

#include <curl/curl.h>

#include "base/error.h"
#include "config.h"
#include "net/url.h"

#define PROTOCOLS       "http,https"
#define MAX_REDIRECTS   5L
#define MAX_RETRIES     3
#define MAX_HEADER_SIZE (256 << 10)
#define POLL_MS         20 /* between looks at `cancel` and the clock */

/* From RFC 9110, section 15, and for 429 RFC 6585. */
enum {
    STATUS_OK = 200,
    STATUS_PARTIAL = 206,
    STATUS_NOT_FOUND = 404,
    STATUS_GONE = 410,
    STATUS_TOO_MANY_REQUESTS = 429,
    STATUS_UNAVAILABLE = 503,
};

static const PitHttpLimits usual_limits = {
    .connect_ms = 15 * 1000,
    .stall_ms = 30 * 1000,
    .total_ms = 600 * 1000,
    .first_wait_ms = 1000,
    .max_wait_ms = 60 * 1000,
};

typedef struct {
    const char *text; /* "FIRST-LAST" */
    gsize start;      /* that is asked for, and then that the reply has */
} Range;

typedef struct {
    const char *url;
    gsize max_size;
    const PitHttpLimits *limits;
    const gint *cancel;
    gint64 deadline;
    Range *range; /* NULL for the whole file */
} Request;

/* One try, with its redirects. */
typedef struct {
    const Request *request;
    CURL *easy;
    CURLM *multi;
    gint64 last_heard;
    gsize header_size;
    gboolean has_all_headers, is_too_large;
    GString *body;
    CURLcode result;
    char reason[CURL_ERROR_SIZE];
} Transfer;

static void transfer_clear(Transfer *transfer)
{
    if (transfer->multi && transfer->easy)
        curl_multi_remove_handle(transfer->multi, transfer->easy);
    curl_easy_cleanup(transfer->easy);
    g_clear_pointer(&transfer->multi, curl_multi_cleanup);
    if (transfer->body)
        g_string_free(transfer->body, TRUE);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Transfer, transfer_clear)

static gint64 now_ms(void)
{
    return g_get_monotonic_time() / G_TIME_SPAN_MILLISECOND;
}

static size_t take_header(char *line, G_GNUC_UNUSED size_t one, size_t size, void *data)
{
    Transfer *transfer = data;

    transfer->last_heard = now_ms();
    transfer->header_size += size;
    /* libcurl takes a reply that ends among its headers for a whole, empty one. */
    if (size >= strlen("HTTP/") && g_ascii_strncasecmp(line, "HTTP/", strlen("HTTP/")) == 0)
        transfer->has_all_headers = FALSE;
    else if (size > 0 && (line[0] == '\r' || line[0] == '\n'))
        transfer->has_all_headers = TRUE;
    return transfer->header_size > MAX_HEADER_SIZE ? CURL_WRITEFUNC_ERROR : size;
}

/* CURLOPT_MAXFILESIZE would see only a stated length, and that before decompression. */
static size_t take_body(char *bytes, G_GNUC_UNUSED size_t one, size_t size, void *data)
{
    Transfer *transfer = data;

    transfer->last_heard = now_ms();
    transfer->is_too_large |= size > transfer->request->max_size - transfer->body->len;
    if (transfer->is_too_large)
        return CURL_WRITEFUNC_ERROR;
    g_string_append_len(transfer->body, bytes, (gssize)size);
    return size;
}

/* MusicBrainz asks for a way to reach the makers. Without the package_origin option, the origin is
 * a file on this machine, which is no server's business. */
static const char *get_user_agent(void)
{
    return g_str_has_prefix(PIT_ORIGIN, "file:") ? "Pitland/" PIT_VERSION
                                                 : "Pitland/" PIT_VERSION " ( " PIT_ORIGIN " )";
}

static gboolean set_options(Transfer *transfer)
{
    const Range *range = transfer->request->range;
    const gboolean is_secure = g_ascii_strncasecmp(transfer->request->url, "https:", 6) == 0;

#define SET(option, value) (curl_easy_setopt(transfer->easy, CURLOPT_##option, value) == CURLE_OK)
    return SET(URL, transfer->request->url) && SET(USERAGENT, get_user_agent()) &&
           SET(NOSIGNAL, 1L) && SET(ERRORBUFFER, transfer->reason) &&
           SET(CONNECTTIMEOUT_MS, (long)transfer->request->limits->connect_ms) &&
           /* By default, redirects have no end and may lead to FTP, or away from TLS. */
           SET(FOLLOWLOCATION, 1L) && SET(MAXREDIRS, MAX_REDIRECTS) &&
           SET(PROTOCOLS_STR, PROTOCOLS) &&
           SET(REDIR_PROTOCOLS_STR, is_secure ? "https" : PROTOCOLS) &&
           /* This offers every compression that libcurl can undo. A range would then count
            * compressed bytes. */
           (range ? SET(RANGE, range->text) : SET(ACCEPT_ENCODING, "")) &&
           /* An error page is not worth waiting for. */
           SET(FAILONERROR, 1L) &&
           /* Otherwise giving up waits for a name lookup, whose thread now ends on its own. */
           SET(QUICK_EXIT, 1L) && SET(HEADERFUNCTION, take_header) && SET(HEADERDATA, transfer) &&
           SET(WRITEFUNCTION, take_body) && SET(WRITEDATA, transfer);
#undef SET
}

static gpointer init_curl(G_GNUC_UNUSED gpointer unused)
{
    return GINT_TO_POINTER(curl_global_init(CURL_GLOBAL_DEFAULT) == CURLE_OK);
}

static gboolean start(Transfer *transfer, GError **error)
{
    static GOnce once = G_ONCE_INIT;

    transfer->body = g_string_new(NULL);
    transfer->last_heard = now_ms();
    return (g_once(&once, init_curl, NULL) && (transfer->easy = curl_easy_init()) &&
            (transfer->multi = curl_multi_init()) && set_options(transfer) &&
            curl_multi_add_handle(transfer->multi, transfer->easy) == CURLM_OK) ||
           PIT_FAIL(error, IO, "cannot set up libcurl");
}

static gboolean check_time(const Transfer *transfer, GError **error)
{
    const Request *request = transfer->request;

    if (now_ms() >= request->deadline)
        return PIT_FAIL(error, IO, "the reply took more than %g seconds",
                        request->limits->total_ms / 1000.0);
    if (now_ms() - transfer->last_heard >= request->limits->stall_ms)
        return PIT_FAIL(error, IO, "the server sent nothing for %g seconds",
                        request->limits->stall_ms / 1000.0);
    return TRUE;
}

/* While a server is silent, curl_easy_perform() would let us cancel only once a second. */
static gboolean run(Transfer *transfer, GError **error)
{
    while (pit_check_cancel(transfer->request->cancel, error)) {
        int count;
        CURLMcode code = curl_multi_perform(transfer->multi, &count);
        const CURLMsg *done = curl_multi_info_read(transfer->multi, &count);

        if (done) {
            transfer->result = done->data.result;
            return TRUE;
        }
        if (!check_time(transfer, error))
            return FALSE;
        if (code == CURLM_OK)
            code = curl_multi_poll(transfer->multi, NULL, 0, POLL_MS, NULL);
        if (code != CURLM_OK)
            return PIT_FAIL(error, IO, "%s", curl_multi_strerror(code));
    }
    return FALSE;
}

/* 0 if there is no final reply. libcurl may then still hold the status of a redirect. */
static long get_status(const Transfer *transfer)
{
    long status = 0;

    if (transfer->result == CURLE_OK || transfer->result == CURLE_HTTP_RETURNED_ERROR ||
        transfer->is_too_large)
        curl_easy_getinfo(transfer->easy, CURLINFO_RESPONSE_CODE, &status);
    return status;
}

static gboolean check_reply(const Transfer *transfer, GError **error)
{
    const long status = get_status(transfer);

    if (status == STATUS_NOT_FOUND || status == STATUS_GONE)
        return PIT_FAIL(error, NOT_FOUND, "the server has no such file (HTTP status %ld)", status);
    if (status != 0 && status != STATUS_OK &&
        !(status == STATUS_PARTIAL && transfer->request->range))
        return PIT_FAIL(error, IO, "the server answered with HTTP status %ld", status);
    if (transfer->is_too_large)
        return PIT_FAIL(error, IO, "the reply is too large: over %" G_GSIZE_FORMAT " bytes",
                        transfer->request->max_size);
    if (transfer->header_size > MAX_HEADER_SIZE)
        return PIT_FAIL(error, IO, "the reply is too large: over %d bytes of headers",
                        MAX_HEADER_SIZE);
    if (transfer->result == CURLE_PARTIAL_FILE ||
        (transfer->result == CURLE_OK && !transfer->has_all_headers))
        return PIT_FAIL(error, IO, "the reply was cut short");
    if (transfer->result == CURLE_OK)
        return TRUE;

    /* libcurl quotes a malformed proxy setting in full. */
    g_autofree char *reason = pit_url_hide_password(
        transfer->reason[0] ? transfer->reason : curl_easy_strerror(transfer->result));
    return PIT_FAIL(error, IO, "%s", reason);
}

static gboolean check_range(const Transfer *transfer, GError **error)
{
    Range *range = transfer->request->range;
    struct curl_header *header = NULL;

    if (!range)
        return TRUE;
    if (get_status(transfer) == STATUS_OK) {
        range->start = 0;
        return TRUE;
    }

    g_autofree char *expected = g_strdup_printf("bytes %" G_GSIZE_FORMAT "-", range->start);
    return (curl_easy_header(transfer->easy, "Content-Range", 0, CURLH_HEADER, -1, &header) ==
                CURLHE_OK &&
            g_ascii_strncasecmp(header->value, expected, strlen(expected)) == 0) ||
           PIT_FAIL(error, IO, "the server sent another part of the file than was asked for");
}

/* Waits, and returns whether a busy server may then be asked again. */
static gboolean wait_to_retry(const Transfer *transfer, int retries, GError **error)
{
    const Request *request = transfer->request;
    const long status = get_status(transfer);
    curl_off_t asked = 0;

    /* In seconds, even if the server gave a date, which may be past. */
    curl_easy_getinfo(transfer->easy, CURLINFO_RETRY_AFTER, &asked);
    if (asked > request->limits->max_wait_ms / 1000)
        return PIT_FAIL(error, IO,
                        "the server is busy (HTTP status %ld), and asks for a wait of "
                        "%" CURL_FORMAT_CURL_OFF_T " seconds",
                        status, asked);

    const gint64 own_wait = (gint64)request->limits->first_wait_ms << retries;
    const gint64 end = now_ms() + MAX(MAX(asked, 0) * 1000, own_wait);
    if (retries == MAX_RETRIES || end >= request->deadline)
        return PIT_FAIL(error, IO, "the server is busy (HTTP status %ld)", status);
    while (now_ms() <= end) {
        if (!pit_check_cancel(request->cancel, error))
            return FALSE;
        g_usleep(POLL_MS * G_TIME_SPAN_MILLISECOND);
    }
    return TRUE;
}

static GBytes *fetch(const Request *request, GError **error)
{
    const char *scheme = g_uri_peek_scheme(request->url);

    /* libcurl would guess a missing scheme. */
    if (g_strcmp0(scheme, "http") != 0 && g_strcmp0(scheme, "https") != 0) {
        g_set_error(error, PIT_ERROR, PIT_ERROR_ARGUMENT, "not an http or https URL");
        return NULL;
    }
    for (int retries = 0;; retries++) {
        g_auto(Transfer) transfer = { .request = request };

        if (!start(&transfer, error) || !run(&transfer, error))
            return NULL;

        const long status = get_status(&transfer);
        if (status != STATUS_TOO_MANY_REQUESTS && status != STATUS_UNAVAILABLE)
            return check_reply(&transfer, error) && check_range(&transfer, error)
                       ? g_string_free_to_bytes(g_steal_pointer(&transfer.body))
                       : NULL;
        if (!wait_to_retry(&transfer, retries, error))
            return NULL;
    }
}

static GBytes *fetch_and_name(const Request *request, GError **error)
{
    g_autofree char *name = pit_url_hide_password(request->url);
    GBytes *body = fetch(request, error);

    if (!body)
        g_prefix_error(error, "%s: ", name);
    return body;
}

GBytes *pit_http_get_within(const char *url, gsize max_size, const PitHttpLimits *limits,
                            const gint *cancel, GError **error)
{
    const Request request = { url, max_size, limits, cancel, now_ms() + limits->total_ms, NULL };

    return fetch_and_name(&request, error);
}

GBytes *pit_http_get(const char *url, gsize max_size, const gint *cancel, GError **error)
{
    return pit_http_get_within(url, max_size, &usual_limits, cancel, error);
}

GBytes *pit_http_get_range(const char *url, gsize *start, gsize end, gsize max_size,
                           const gint *cancel, GError **error)
{
    g_autofree char *text =
        g_strdup_printf("%" G_GSIZE_FORMAT "-%" G_GSIZE_FORMAT, *start, end - 1);
    Range range = { text, *start };
    const Request request = {
        url, max_size, &usual_limits, cancel, now_ms() + usual_limits.total_ms, &range
    };
    GBytes *body = fetch_and_name(&request, error);

    *start = range.start;
    return body;
}
