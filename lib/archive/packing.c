#include "archive/unpacker.h"

#include <string.h>

#define MAGIC(text) text, sizeof(text) - 1

/* libarchive would also take an ISO, and most images start with the zeros that end a tar. */
PitPacking pit_find_packing(PitSource *file)
{
    static const struct {
        gsize offset;
        const char *magic;
        gsize size;
        PitPacking packing;
    } marks[] = {
        { 0, MAGIC("PK\3\4"), PIT_ARCHIVE },
        { 0, MAGIC("PK\5\6"), PIT_ARCHIVE },
        { 0, MAGIC("7z\xbc\xaf\x27\x1c"), PIT_ARCHIVE },
        { 0, MAGIC("Rar!\x1a\x07"), PIT_ARCHIVE },
        { 257, MAGIC("ustar"), PIT_ARCHIVE },
        { 0, MAGIC("MSCF\0\0\0\0"), PIT_ARCHIVE },
        { 2, MAGIC("-lh"), PIT_ARCHIVE },
        { 0, MAGIC("xar!"), PIT_ARCHIVE },
        { 0, MAGIC("07070"), PIT_ARCHIVE },
        { 0, MAGIC("\x1f\x8b\x08"), PIT_GZIP },
        { 0, MAGIC("\xfd\x37zXZ\0"), PIT_COMPRESSED },
        { 0, MAGIC("\x28\xb5\x2f\xfd"), PIT_COMPRESSED },
        { 4, MAGIC("1AY&SY"), PIT_COMPRESSED }, /* bzip2 */
        { 0, MAGIC("\x04\x22\x4d\x18"), PIT_COMPRESSED },
        { 0, MAGIC("LZIP"), PIT_COMPRESSED },
    };
    guint8 head[264] = { 0 };

    if (!pit_source_read(file, 0, head, MIN(sizeof head, file->size), NULL))
        return PIT_NO_ARCHIVE;
    for (gsize i = 0; i < G_N_ELEMENTS(marks); i++) {
        if (memcmp(head + marks[i].offset, marks[i].magic, marks[i].size) == 0)
            return marks[i].packing;
    }
    /* The old LZMA format has no mark of its own. */
    return g_str_has_suffix(file->name, ".lzma") ? PIT_COMPRESSED : PIT_NO_ARCHIVE;
}

gboolean pit_is_named_as_first_piece(const char *path)
{
    return g_str_has_suffix(path, ".001") &&
           g_regex_match_simple("\\.(7z|zip|rar|tar|tgz|gz|xz|zst|bz2|iso|bin|img|chd)\\.001$",
                                path, G_REGEX_CASELESS | G_REGEX_RAW, 0);
}

gboolean pit_is_named_as_archive(const char *path)
{
    static const char *const extensions[] = { ".zip",  ".7z",   ".rar",  ".tar", ".tgz",  ".txz",
                                              ".gz",   ".xz",   ".zst",  ".bz2", ".lz4",  ".lz",
                                              ".lzh",  ".lha",  ".cab",  ".xar", ".cpio", ".tbz",
                                              ".tbz2", ".tzst", ".lzma", ".zipx" };
    const char *dot = strrchr(path, '.');

    for (gsize i = 0; dot && i < G_N_ELEMENTS(extensions); i++) {
        if (g_ascii_strcasecmp(dot, extensions[i]) == 0)
            return TRUE;
    }
    return FALSE;
}
