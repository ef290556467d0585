#include "iso9660/names.h"

#include "base/bytes.h"
#include "iso9660/name_guess.h"

/* One Chinese or Korean character in six is valid UTF-8 too, so a name of more is hardly ever. */
#define MAX_CHANCE_CHARACTERS 3

gboolean pit_iso_names_choose(PitIsoNames *names, const char *encoding, GError **error)
{
    if (!encoding)
        return TRUE;
    if (!(names->page = pit_code_page_new(encoding, error)))
        return FALSE;
    /* UTF-16, say, can only be meant for the sheet. */
    if (!pit_code_page_extends_ascii(names->page))
        pit_iso_names_clear(names);
    return TRUE;
}

void pit_iso_names_guess(PitIsoNames *names, const GPtrArray *sample)
{
    g_autofree char *guess = pit_iso_guess_code_page(sample);

    g_debug("the names in the file system are not UTF-8, and look like %s", guess);
    names->is_guess = pit_iso_names_choose(names, guess, NULL);
}

void pit_iso_names_clear(PitIsoNames *names)
{
    g_clear_pointer(&names->page, pit_code_page_free);
}

void pit_iso_names_tell(const PitIsoNames *names, const PitReader *reader)
{
    if (names->is_guess && !pit_code_page_is_utf8(names->page))
        pit_reader_warn(reader,
                        "the files' names are not Unicode and were read as %s; if they look wrong, "
                        "give the right one with the encoding option",
                        pit_code_page_get_name(names->page));
    if (names->invalid > 0)
        pit_reader_warn(reader, "bytes in names that are not valid %s are written as %%XX",
                        pit_code_page_get_name(names->page));
}

/* For valid UTF-8. An accent beside a letter is no chance, and nor is a longer sequence. */
static gboolean may_be_utf8_by_chance(const PitCodePage *page, const char *name)
{
    gboolean is_valid = FALSE;
    int count = 0;

    if (!page || !pit_code_page_is_multibyte(page) || pit_code_page_is_utf8(page))
        return FALSE;
    for (const char *at = name, *next; *at; at = next) {
        next = g_utf8_next_char(at);
        if (next - at > 1 && (next - at > 2 || ++count > MAX_CHANCE_CHARACTERS ||
                              g_ascii_isalpha(*next) || (at > name && g_ascii_isalpha(at[-1]))))
            return FALSE;
    }
    g_free(pit_code_page_decode(page, name, &is_valid));
    return is_valid;
}

char *pit_iso_names_decode(PitIsoNames *names, const char *bytes)
{
    gboolean is_valid = FALSE;

    if (g_str_is_ascii(bytes))
        return g_strdup(bytes);
    if (g_utf8_validate(bytes, -1, NULL) && !may_be_utf8_by_chance(names->page, bytes)) {
        names->in_utf8++;
        return g_strdup(bytes);
    }
    /* The names were sampled, but a failing read may have kept this one out. */
    if (!names->page)
        pit_iso_names_choose(names, "UTF-8", NULL);

    char *text = pit_code_page_decode(names->page, bytes, &is_valid);
    names->in_page++;
    names->invalid += !is_valid;
    return text;
}

char *pit_iso_decode_joliet(const guint8 *bytes, gsize size)
{
    GString *text = g_string_new(NULL);

    for (gsize at = 0; at + 2 <= size && pit_load_be16(bytes + at);) {
        const gunichar2 units[] = { pit_load_be16(bytes + at),
                                    at + 4 <= size ? pit_load_be16(bytes + at + 2) : 0 };
        const glong count = g_unichar_validate(units[0]) ? 1 : 2;
        g_autofree char *character = g_utf16_to_utf8(units, count, NULL, NULL, NULL);

        if (character)
            g_string_append(text, character);
        else
            g_string_append_printf(text, "%%%02X%%%02X", bytes[at], bytes[at + 1]);
        at += character ? 2 * (gsize)count : 2;
    }
    return g_string_free(text, FALSE);
}

const PitCodePage *pit_iso_names_get_legacy(const PitIsoNames *names)
{
    return names->page && !pit_code_page_is_utf8(names->page) && names->in_page >= names->in_utf8
               ? names->page
               : NULL;
}
