#include "archive/unpacker.h"

#include <archive.h>
#include <archive_entry.h>
#include <errno.h>
#include <locale.h>
#include <string.h>
#include <zlib.h>

#include "base/error.h"

enum {
    INPUT_SIZE = 64 << 10,
    TAR_HEADER_SIZE = 512,
    TAR_MAGIC_OFFSET = 257,
    GZIP_WINDOW = MAX_WBITS + 16, /* inflateInit2()'s way to ask for a gzip header */
};

struct PitUnpacker {
    struct archive *archive;
    PitSource *file;
    guint64 position;
    const gint *cancel;
    GError *input_error;
    char *lone_name;
    gboolean is_empty; /* libarchive takes that for damage */
    gboolean has_begun;

    /* Compression around the whole file is taken off apart, since its checksum comes after a tar's
     * own end. libarchive does not check a gzip's CRC at all, so zlib does that. */
    struct archive *outer;
    gboolean is_gzip, is_between_members;
    z_stream gzip;
    gsize held; /* the bytes of `inflated` that have been looked at, and not yet given */

    /* Of the entry: the block that libarchive gave last, and how far the caller has come. */
    const guint8 *block;
    guint64 block_start, block_end, given, size;
    gboolean has_ended;
    GError *flaw; /* that came with the block */

    guint8 input[INPUT_SIZE], inflated[INPUT_SIZE];
};

static gssize read_file(PitUnpacker *unpacker)
{
    const gsize size =
        MIN(INPUT_SIZE, unpacker->file->size - MIN(unpacker->file->size, unpacker->position));

    if (unpacker->input_error || !pit_check_cancel(unpacker->cancel, &unpacker->input_error) ||
        (size > 0 && !pit_source_read(unpacker->file, unpacker->position, unpacker->input, size,
                                      &unpacker->input_error)))
        return -1;
    unpacker->position += size;
    return (gssize)size;
}

/* Several gzip files in a row are one. Anything else after them is padding. */
static gssize inflate_some(PitUnpacker *unpacker)
{
    z_stream *gzip = &unpacker->gzip;

    gzip->next_out = unpacker->inflated;
    gzip->avail_out = INPUT_SIZE;
    while (gzip->avail_out > INPUT_SIZE - TAR_HEADER_SIZE && !unpacker->input_error) {
        if (gzip->avail_in == 0) {
            const gssize size = read_file(unpacker);

            gzip->avail_in = (uInt)MAX(size, 0);
            gzip->next_in = unpacker->input;
        }
        if (unpacker->input_error ||
            (unpacker->is_between_members && (gzip->avail_in == 0 || *gzip->next_in != 0x1f)))
            break;

        const int status = inflate(gzip, Z_NO_FLUSH);
        unpacker->is_between_members = status == Z_STREAM_END && inflateReset(gzip) == Z_OK;
        if (status != Z_OK && status != Z_STREAM_END)
            g_set_error(&unpacker->input_error, PIT_ERROR, PIT_ERROR_CORRUPT, "gzip: %s",
                        gzip->msg ? gzip->msg : "the file is truncated");
    }
    return gzip->avail_out == INPUT_SIZE && unpacker->input_error
               ? -1
               : INPUT_SIZE - (gssize)gzip->avail_out;
}

static gboolean is_compressed(const PitUnpacker *unpacker)
{
    return unpacker->is_gzip || unpacker->outer;
}

static void note_outer_failure(PitUnpacker *unpacker)
{
    const char *text = archive_error_string(unpacker->outer);

    if (!unpacker->input_error)
        g_set_error_literal(&unpacker->input_error, PIT_ERROR,
                            archive_errno(unpacker->outer) == ENOMEM ? PIT_ERROR_UNSUPPORTED
                                                                     : PIT_ERROR_CORRUPT,
                            text ? text : "the data is damaged");
}

/* Fills `inflated`. */
static gssize decompress_some(PitUnpacker *unpacker)
{
    gssize size = (gssize)unpacker->held;

    unpacker->held = 0;
    if (size > 0 || unpacker->is_empty)
        return size;
    if (unpacker->is_gzip)
        return inflate_some(unpacker);
    if (!pit_check_cancel(unpacker->cancel,
                          unpacker->input_error ? NULL : &unpacker->input_error) ||
        unpacker->input_error)
        return -1;
    size = archive_read_data(unpacker->outer, unpacker->inflated, INPUT_SIZE);
    if (size < 0)
        note_outer_failure(unpacker);
    return MAX(size, -1);
}

static la_ssize_t give_file(G_GNUC_UNUSED struct archive *archive, void *data, const void **bytes)
{
    *bytes = ((PitUnpacker *)data)->input;
    return read_file(data);
}

static la_ssize_t give_decompressed(G_GNUC_UNUSED struct archive *archive, void *data,
                                    const void **bytes)
{
    *bytes = ((PitUnpacker *)data)->inflated;
    return decompress_some(data);
}

static la_int64_t seek_input(G_GNUC_UNUSED struct archive *archive, void *data, la_int64_t offset,
                             int whence)
{
    PitUnpacker *unpacker = data;
    const guint64 base = whence == SEEK_CUR   ? unpacker->position
                         : whence == SEEK_END ? unpacker->file->size
                                              : 0;

    if (base + (guint64)offset > G_MAXINT64)
        return ARCHIVE_FATAL;
    unpacker->position = base + (guint64)offset;
    return (la_int64_t)unpacker->position;
}

/* Not past the end, so that libarchive notices a file that is cut short. */
static la_int64_t skip_input(G_GNUC_UNUSED struct archive *archive, void *data, la_int64_t size)
{
    PitUnpacker *unpacker = data;
    const guint64 skipped =
        MIN((guint64)size, unpacker->file->size - MIN(unpacker->file->size, unpacker->position));

    unpacker->position += skipped;
    return (la_int64_t)skipped;
}

static GError *describe_failure(PitUnpacker *unpacker)
{
    const char *text = archive_error_string(unpacker->archive);
    g_autofree char *reason = g_strchomp(g_strdup(text ? text : "the data is damaged"));

    if (unpacker->input_error)
        return g_error_copy(unpacker->input_error);
    /* libarchive 3.6 crashes if it is asked before it knows the format. */
    if (strstr(reason, "ncrypt") || (archive_format(unpacker->archive) &&
                                     archive_read_has_encrypted_entries(unpacker->archive) > 0))
        return g_error_new(PIT_ERROR, PIT_ERROR_UNSUPPORTED,
                           "it is encrypted; unpack it first, with its password");
    if (strstr(reason, "nsupported") || strstr(reason, "not supported") ||
        strstr(reason, " codec") || archive_errno(unpacker->archive) == ENOMEM)
        return g_error_new(PIT_ERROR, PIT_ERROR_UNSUPPORTED, "%s; unpack it first", reason);
    if (strstr(reason, "Unrecognized archive format"))
        return g_error_new(PIT_ERROR, PIT_ERROR_CORRUPT, "the archive is cut short or damaged");
    return g_error_new(PIT_ERROR, PIT_ERROR_CORRUPT, "%s", reason);
}

static gboolean fail(PitUnpacker *unpacker, GError **error)
{
    GError *failure = describe_failure(unpacker);

    if (failure->code != PIT_ERROR_CANCELLED && failure->code != PIT_ERROR_IO)
        g_prefix_error(&failure, "%s: ", unpacker->file->name);
    g_propagate_error(error, failure);
    return FALSE;
}

/* Only what is built in. For other kinds, libarchive would run programs. */
static void choose_formats(struct archive *archive, PitPacking packing, gboolean is_lone)
{
    if (is_lone) {
        archive_read_support_format_raw(archive);
    } else {
        archive_read_support_format_tar(archive);
        archive_read_support_format_cpio(archive);
    }
    if (packing == PIT_ARCHIVE) {
        archive_read_support_format_zip_seekable(archive);
        archive_read_support_format_7zip(archive);
        archive_read_support_format_rar(archive);
        archive_read_support_format_rar5(archive);
        archive_read_support_format_cab(archive);
        archive_read_support_format_lha(archive);
        archive_read_support_format_xar(archive);
    }
}

static void open_outer(PitUnpacker *unpacker)
{
    struct archive *outer = unpacker->outer = archive_read_new();
    struct archive_entry *header = NULL;

    archive_read_support_format_raw(outer);
    archive_read_support_format_empty(outer);
    archive_read_support_filter_xz(outer);
    archive_read_support_filter_zstd(outer);
    archive_read_support_filter_bzip2(outer);
    archive_read_support_filter_lz4(outer);
    archive_read_support_filter_lzip(outer);
    archive_read_support_filter_lzma(outer);

    const int status = archive_read_open(outer, unpacker, NULL, give_file, NULL) < ARCHIVE_WARN
                           ? ARCHIVE_FATAL
                           : archive_read_next_header(outer, &header);
    unpacker->is_empty = status == ARCHIVE_EOF && archive_filter_count(outer) > 1;
    if (status != ARCHIVE_OK && !unpacker->is_empty)
        note_outer_failure(unpacker);
}

/* A download may be called "games.tar (1).gz". */
static gboolean starts_as_tar(PitUnpacker *unpacker)
{
    const gssize size = decompress_some(unpacker);

    unpacker->held = (gsize)MAX(size, 0);
    unpacker->is_empty = size == 0;
    return size >= TAR_HEADER_SIZE &&
           memcmp(unpacker->inflated + TAR_MAGIC_OFFSET, "ustar", strlen("ustar")) == 0;
}

/* libarchive cannot tell a tar from a lone file, since the zeros that start an ISO end a tar. */
static char *name_lone_file(PitUnpacker *unpacker, const char *path)
{
    g_autofree char *name = g_path_get_basename(path);

    if (starts_as_tar(unpacker) ||
        g_regex_match_simple("\\.(tar\\.\\w+|cpio\\.\\w+|t[gxb]z2?|tzst)$", name,
                             G_REGEX_CASELESS | G_REGEX_RAW, 0))
        return NULL;
    return pit_is_named_as_archive(name) ? g_strndup(name, (gsize)(strrchr(name, '.') - name))
                                         : g_strdup(name);
}

/* It is only the record that ends a zip. */
static gboolean is_empty_zip(PitSource *file)
{
    static const guint8 empty[22] = "PK\5\6";
    guint8 found[sizeof empty];

    return file->size == sizeof empty && pit_source_read(file, 0, found, sizeof found, NULL) &&
           memcmp(found, empty, sizeof empty) == 0;
}

/* libarchive gives names in the locale's code page, and loses those that it lacks. */
static locale_t use_utf8(void)
{
    static locale_t utf8;
    static gsize is_made;

    if (g_once_init_enter(&is_made)) {
        utf8 = newlocale(LC_CTYPE_MASK, "C.UTF-8", (locale_t)0);
        g_once_init_leave(&is_made, 1);
    }
    return uselocale(utf8);
}

PitUnpacker *pit_unpacker_new(const char *path, GError **error)
{
    PitSource *file = pit_source_open(path, error);

    if (!file)
        return NULL;

    const PitPacking packing = pit_find_packing(file);
    g_autoptr(PitUnpacker) unpacker = g_new0(PitUnpacker, 1);
    struct archive *archive = unpacker->archive = archive_read_new();
    unpacker->file = file;
    unpacker->is_gzip = packing == PIT_GZIP && inflateInit2(&unpacker->gzip, GZIP_WINDOW) == Z_OK;
    if (packing == PIT_COMPRESSED)
        open_outer(unpacker);
    unpacker->lone_name = is_compressed(unpacker) ? name_lone_file(unpacker, path) : NULL;
    if (unpacker->is_empty || is_empty_zip(file)) {
        unpacker->is_empty = unpacker->has_ended = TRUE;
        return g_steal_pointer(&unpacker);
    }
    choose_formats(archive, packing, unpacker->lone_name != NULL);
    archive_read_set_callback_data(archive, unpacker);
    archive_read_set_read_callback(archive,
                                   is_compressed(unpacker) ? give_decompressed : give_file);
    if (packing == PIT_ARCHIVE) {
        archive_read_set_seek_callback(archive, seek_input);
        archive_read_set_skip_callback(archive, skip_input);
    }
    locale_t before = use_utf8();
    const int status = archive_read_open1(archive);
    uselocale(before);
    return status >= ARCHIVE_WARN || fail(unpacker, error) ? g_steal_pointer(&unpacker) : NULL;
}

void pit_unpacker_free(PitUnpacker *unpacker)
{
    archive_read_free(unpacker->archive);
    g_clear_pointer(&unpacker->outer, archive_read_free);
    if (unpacker->is_gzip)
        inflateEnd(&unpacker->gzip);
    g_clear_error(&unpacker->input_error);
    g_clear_error(&unpacker->flaw);
    pit_source_unref(unpacker->file);
    g_free(unpacker->lone_name);
    g_free(unpacker);
}

void pit_unpacker_set_cancel(PitUnpacker *unpacker, const gint *cancel)
{
    unpacker->cancel = cancel;
}

/* Reads on to the checksum of the compression. */
static gboolean finish(PitUnpacker *unpacker, GError **error)
{
    while (is_compressed(unpacker) && !unpacker->lone_name && decompress_some(unpacker) > 0)
        continue;
    return !unpacker->input_error || fail(unpacker, error);
}

gboolean pit_unpacker_next(PitUnpacker *unpacker, PitUnpackerEntry *entry, GError **error)
{
    struct archive_entry *header = NULL;

    *entry = (PitUnpackerEntry){ 0 };
    /* To learn that nothing follows a lone file, libarchive would unpack it. */
    if (unpacker->lone_name && unpacker->has_begun)
        return TRUE;
    unpacker->has_begun = TRUE;
    if (unpacker->is_empty) {
        *entry = (PitUnpackerEntry){ unpacker->lone_name, .is_file = TRUE };
        return TRUE;
    }

    locale_t before = use_utf8();
    const int status = archive_read_next_header(unpacker->archive, &header);
    const char *name =
        status == ARCHIVE_OK || status == ARCHIVE_WARN ? archive_entry_pathname(header) : NULL;
    uselocale(before);
    if (status == ARCHIVE_EOF)
        return finish(unpacker, error);
    if (!name || archive_entry_is_encrypted(header))
        return fail(unpacker, error);

    const gboolean is_link = archive_entry_filetype(header) == AE_IFLNK ||
                             (archive_entry_hardlink(header) && archive_entry_size(header) == 0);
    *entry = (PitUnpackerEntry){
        unpacker->lone_name ? unpacker->lone_name : name,
        archive_entry_size_is_set(header) ? MAX(archive_entry_size(header), 0) : -1,
        archive_entry_filetype(header) == AE_IFREG && !is_link,
        is_link,
    };
    unpacker->block_start = unpacker->block_end = unpacker->given = 0;
    unpacker->size = (guint64)MAX(entry->size, 0);
    unpacker->has_ended = FALSE;
    g_clear_error(&unpacker->flaw);
    return TRUE;
}

gboolean pit_unpacker_skips_freely(const PitUnpacker *unpacker)
{
    const int format = archive_format(unpacker->archive) & ARCHIVE_FORMAT_BASE_MASK;

    return !is_compressed(unpacker) &&
           (format == ARCHIVE_FORMAT_ZIP || format == ARCHIVE_FORMAT_TAR ||
            format == ARCHIVE_FORMAT_LHA);
}

/* A wrong checksum is told along with the last block. */
static void take_block(PitUnpacker *unpacker)
{
    const void *block = NULL;
    size_t size = 0;
    la_int64_t offset = 0;
    const int status = archive_read_data_block(unpacker->archive, &block, &size, &offset);
    const gboolean has_data = status != ARCHIVE_FATAL && status != ARCHIVE_EOF && block && size > 0;

    if (status != ARCHIVE_OK && status != ARCHIVE_EOF)
        unpacker->flaw = describe_failure(unpacker);
    unpacker->has_ended = status != ARCHIVE_OK;
    /* A tar leaves out the holes of a sparse file, even at its end. */
    if (status == ARCHIVE_EOF &&
        (archive_format(unpacker->archive) & ARCHIVE_FORMAT_BASE_MASK) == ARCHIVE_FORMAT_TAR)
        unpacker->block_start = unpacker->block_end = MAX(unpacker->size, unpacker->given);
    if (!has_data)
        return;
    unpacker->block = block;
    unpacker->block_start = MAX((guint64)offset, unpacker->given);
    unpacker->block_end = unpacker->block_start + size;
}

gssize pit_unpacker_read(PitUnpacker *unpacker, guint8 *into, gsize size, GError **error)
{
    while (unpacker->given == unpacker->block_end && !unpacker->has_ended)
        take_block(unpacker);
    if (unpacker->given == unpacker->block_end) {
        const GError *flaw = unpacker->flaw ? unpacker->flaw : unpacker->input_error;

        if (flaw)
            g_propagate_error(error, g_error_copy(flaw));
        return flaw ? -1 : 0;
    }
    const gboolean is_hole = unpacker->given < unpacker->block_start;
    size = MIN(size, (is_hole ? unpacker->block_start : unpacker->block_end) - unpacker->given);
    if (is_hole)
        memset(into, 0, size);
    else
        memcpy(into, unpacker->block + (unpacker->given - unpacker->block_start), size);
    unpacker->given += size;
    return (gssize)size;
}
