#include "base/transcode.h"

#include "base/bytes.h"
#include "base/file.h"
#include "base/text.h"

#define CHUNK_SIZE    (256 << 10)
#define MAX_CHARACTER 4

static const char *find_by_start(const guint8 *head, gsize size)
{
    if (size >= 4 && (pit_load_le32(head) == 0xfeff || pit_load_be32(head) == 0xfeff))
        return head[0] ? "UTF-32LE" : "UTF-32BE";
    if (size >= 3 && memcmp(head, "\xef\xbb\xbf", 3) == 0)
        return "UTF-8";
    if (size >= 2 && (pit_load_le16(head) == 0xfeff || (head[0] && !head[1])))
        return "UTF-16LE";
    return size >= 2 && (pit_load_be16(head) == 0xfeff || (!head[0] && head[1])) ? "UTF-16BE"
                                                                                 : NULL;
}

static gboolean is_ascii(const guint8 *bytes, gsize size)
{
    guint8 all = 0;

    for (gsize i = 0; i < size; i++)
        all |= bytes[i];
    return all < 0x80;
}

/* The bytes beyond ASCII, and their words, say most about the code page. */
static char *guess(const guint8 *bytes, gsize size, GError **error)
{
    g_autoptr(GByteArray) words = g_byte_array_new();
    char *guessed = NULL;

    for (gsize start = 0, end = 0; end <= size; end++) {
        if (end < size && !strchr(",;\t\r\n", bytes[end]))
            continue;
        if (!is_ascii(bytes + start, end - start) && (end < size || words->len == 0))
            g_byte_array_append(g_byte_array_append(words, bytes + start, (guint)(end - start)),
                                (const guint8 *)" ", 1);
        start = end + 1;
    }
    g_autofree char *text = pit_text_decode(words->data, words->len, NULL, &guessed, error);
    if (!text)
        g_clear_pointer(&guessed, g_free);
    return !text || guessed ? guessed : g_strdup("WINDOWS-1252");
}

static char *guess_or_fail(const PitSource *source, const guint8 *chunk, gsize size, guint64 bad,
                           const PitWarner *warner, GError **error)
{
    /* One bad byte must not turn all the good characters into others. */
    if (pit_text_is_mostly_utf8(chunk, size)) {
        g_set_error(error, PIT_ERROR, PIT_ERROR_CORRUPT,
                    "%s: byte %" G_GUINT64_FORMAT " is not UTF-8, though the text around it is",
                    source->name, bad);
        return NULL;
    }
    char *guessed = guess(chunk, size, error);
    if (guessed)
        pit_warn(warner, FALSE,
                 "%s: it is not UTF-8, and is taken as %s; \"encoding\" overrides that",
                 source->name, guessed);
    return guessed;
}

static char *detect(PitSource *source, const char *given, const PitWarner *warner, GError **error)
{
    g_autofree guint8 *chunk = g_malloc(CHUNK_SIZE);

    for (guint64 offset = 0; offset < source->size;) {
        const gsize size = MIN(source->size - offset, CHUNK_SIZE);
        const char *end = (const char *)chunk + size;

        if (!pit_source_read(source, offset, chunk, size, error))
            return NULL;
        if (offset == 0 && (find_by_start(chunk, size) || given))
            return g_strdup(find_by_start(chunk, size) ? find_by_start(chunk, size) : given);
        if (!is_ascii(chunk, size))
            g_utf8_validate_len((const char *)chunk, size, &end);

        const gsize valid = (gsize)(end - (const char *)chunk);
        /* A NUL is for the parser to report, and a character may straddle two chunks. */
        if (valid < size && *end &&
            (size - valid >= MAX_CHARACTER || offset + size == source->size))
            return guess_or_fail(source, chunk, size, offset + valid, warner, error);
        offset += MAX(valid, 1);
    }
    return g_strdup("UTF-8");
}

static gboolean convert(PitSource *source, GIConv converter, PitFile *file, const char *encoding,
                        GError **error)
{
    g_autofree char *in = g_malloc(CHUNK_SIZE), *out = g_malloc((gsize)MAX_CHARACTER * CHUNK_SIZE);

    for (guint64 offset = 0; offset < source->size;) {
        gsize in_left = MIN(source->size - offset, CHUNK_SIZE),
              out_left = (gsize)MAX_CHARACTER * CHUNK_SIZE;
        char *from = in, *to = out;

        if (!pit_source_read(source, offset, in, in_left, error))
            return FALSE;
        g_iconv(converter, &from, &in_left, &to, &out_left);
        if (from == in)
            return PIT_FAIL(error, CORRUPT,
                            "%s: byte %" G_GUINT64_FORMAT
                            " is not %s; \"encoding\" names the right one",
                            source->name, offset, encoding);
        if (!pit_file_append(file, out, (gsize)(to - out), error))
            return FALSE;
        offset += (gsize)(from - in);
    }
    return TRUE;
}

PitSource *pit_transcode(PitSource *source, const char *encoding, const PitWarner *warner,
                         GError **error)
{
    g_autofree char *found = detect(source, encoding, warner, error);

    if (!found)
        return NULL;
    if (g_ascii_strcasecmp(found, "UTF-8") == 0)
        return pit_source_ref(source);

    GIConv converter = g_iconv_open("UTF-8", found);
    if (converter == (GIConv)-1) {
        g_set_error(error, PIT_ERROR, PIT_ERROR_ARGUMENT, "the encoding \"%s\" is unknown", found);
        return NULL;
    }
    g_autoptr(PitFile) file = pit_file_create_spool(error);
    const gboolean ok = file && convert(source, converter, file, found, error);
    g_iconv_close(converter);
    return ok ? pit_file_reread(file, source->name, error) : NULL;
}
