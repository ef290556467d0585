#include "image/foreign.h"

#include "base/bytes.h"
#include "base/error.h"

enum {
    LONGEST_MAGIC = 32,
    /* In a PBP, as DuckStation reads it: where the offset of the disc's archive is, and where in
     * that a single disc and a set have the mark of encryption. */
    PBP_ARCHIVE = 36,
    PBP_DISC_MARK = 0x400,
    PBP_SET_MARK = 0x200,
};

#define MAGIC(text) text, sizeof(text) - 1

/* A negative offset counts from the end. The marks are those that libmirage and file(1) look for.
 */
static const struct {
    int offset;
    const char *magic;
    gsize size;
    const char *name;
} formats[] = {
    { 0, MAGIC("\0PBP"), "a PSP package (PBP)" },
    { 0, MAGIC("\x7fPKG"), "an encrypted PlayStation package (PKG)" },
    { 0, MAGIC("DAX\0"), "a DAX image" },
    { 0, MAGIC("JISO"), "a JSO image" },
    { 0, MAGIC("DAA\0\0\0\0\0"), "a PowerISO image (DAA)" },
    { 0, MAGIC("GBI\0\0\0\0\0"), "a gBurner image (GBI)" },
    { 0, MAGIC("IsZ!"), "an UltraISO image (ISZ)" },
    { -64, MAGIC("bbis"), "a MagicISO image (UIF)" },
    { -512, MAGIC("koly\0\0\0\4"), "an Apple disk image (DMG)" },
    { 0, MAGIC("encrcdsa"), "an encrypted Apple disk image (DMG)" },
    { 0, MAGIC("BWT5 STREAM SIGN"), "a BlindWrite image (B5T or B6T)" },
    { 0, MAGIC("Adaptec CeQuadrat VirtualCD File"), "a WinOnCD image (C2D)" },
    { 0, MAGIC("Roxio Image File Format"), "a WinOnCD image (C2D)" },
    { 8, MAGIC("imag"), "an Easy CD Creator image (CIF)" },
    { 0, MAGIC("AARUFRMT"), "an Aaru image" },
    { 0, MAGIC("DICMFRMT"), "an Aaru image" },
    { 0, MAGIC("WBFS"), "a Wii image (WBFS)" },
    { 0, MAGIC("RVZ\1"), "a GameCube or Wii image (RVZ)" },
    { 0, MAGIC("WIA\1"), "a GameCube or Wii image (WIA)" },
    { 0, MAGIC("\x01\xc0\x0b\xb1"), "a GameCube or Wii image (GCZ)" },
    { 0, MAGIC("LUKS\xba\xbe"), "an encrypted volume (LUKS)" },
};

static gboolean has_mark(PitSource *source, guint64 offset, const char *magic, gsize size)
{
    guint8 found[LONGEST_MAGIC];

    return pit_source_read(source, offset, found, size, NULL) && memcmp(found, magic, size) == 0;
}

static gboolean is_encrypted_pbp(PitSource *source)
{
    guint8 word[4];

    if (!has_mark(source, 0, MAGIC("\0PBP")) ||
        !pit_source_read(source, PBP_ARCHIVE, word, sizeof word, NULL))
        return FALSE;

    const guint64 archive = pit_load_le32(word);
    return has_mark(source, archive + PBP_DISC_MARK, MAGIC("\0PGD")) ||
           has_mark(source, archive + PBP_SET_MARK, MAGIC("\0PGD"));
}

gboolean pit_check_not_foreign(PitSource *source, GError **error)
{
    for (gsize i = 0; i < G_N_ELEMENTS(formats); i++) {
        const guint64 offset =
            (formats[i].offset < 0 ? source->size : 0) + (guint64)formats[i].offset;

        if ((formats[i].offset < 0 && source->is_sequential) ||
            !has_mark(source, offset, formats[i].magic, formats[i].size))
            continue;
        return PIT_FAIL(
            error, UNSUPPORTED, "%s: this is %s, which Pitland does not read", source->name,
            is_encrypted_pbp(source) ? "an encrypted PSP package (PBP)" : formats[i].name);
    }
    return TRUE;
}
