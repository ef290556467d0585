#include "iso9660/name_guess.h"

#include "base/code_page.h"
#include "base/text.h"

/* In Shift-JIS, JIS X 0208's signs, kana and common kanji start with these bytes. The rare kanji
 * follow, and GBK, Big5 and EUC put their common characters from 0xa1 on. */
enum {
    FIRST_COMMON_LEAD = 0x81,
    LAST_COMMON_LEAD = 0x98,
    FIRST_HALF_WIDTH_KANA = 0xa1,
    LAST_HALF_WIDTH_KANA = 0xdf,
};

static gboolean is_common_lead(guint8 byte)
{
    return byte >= FIRST_COMMON_LEAD && byte <= LAST_COMMON_LEAD;
}

/* For valid Shift-JIS. A DOS accent and the letter after it make a kanji too, but one that stands
 * alone inside a word. */
static gboolean has_japanese_word(const char *name)
{
    gboolean follows_letter = FALSE;

    for (const guint8 *at = (const guint8 *)name; *at;) {
        const gboolean is_single = *at < FIRST_COMMON_LEAD ||
                                   (*at >= FIRST_HALF_WIDTH_KANA && *at <= LAST_HALF_WIDTH_KANA);

        if (is_common_lead(*at) &&
            (is_common_lead(at[2]) || (!follows_letter && !g_ascii_isalpha(at[2]))))
            return TRUE;
        follows_letter = g_ascii_isalpha(*at);
        at += is_single || !at[1] ? 1 : 2;
    }
    return FALSE;
}

/* uchardet needs more text than a few names, and gives up at one that was cut inside a character.
 * So each name has a vote. */
static gboolean are_japanese(const GPtrArray *names)
{
    g_autoptr(PitCodePage) page = pit_code_page_new("CP932", NULL);
    guint japanese = 0, invalid = 0;

    for (guint i = 0; page && i < names->len; i++) {
        gboolean is_valid = FALSE;

        g_free(pit_code_page_decode(page, names->pdata[i], &is_valid));
        invalid += !is_valid;
        japanese += is_valid && has_japanese_word(names->pdata[i]);
    }
    return japanese > 2 * invalid && 4 * japanese >= names->len;
}

char *pit_iso_guess_code_page(const GPtrArray *names)
{
    g_autoptr(GString) all = g_string_new(NULL);

    for (guint i = 0; i < names->len; i++)
        g_string_append_printf(all, "%s ", (const char *)names->pdata[i]);
    if (pit_text_is_mostly_utf8((const guint8 *)all->str, all->len))
        return g_strdup("UTF-8");
    return are_japanese(names) ? g_strdup("CP932")
                               : pit_text_guess_code_page((const guint8 *)all->str, all->len);
}
