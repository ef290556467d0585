#include "image/ccd/ini.h"

#include <string.h>

#include "base/error.h"

#define MAX_WARNINGS 20

typedef struct {
    int line;
    char text[];
} Value;

/* "[Track 01] index 1" and "[TRACK 1] INDEX 01" come to the same. */
static char *name_of(const char *section, const char *key)
{
    g_autofree char *both = g_strconcat(section, "/", key, NULL);
    GString *name = g_string_new(NULL);

    for (const char *at = both; *at; at++) {
        const gboolean is_leading_zero =
            *at == '0' && g_ascii_isdigit(at[1]) &&
            (name->len == 0 || !g_ascii_isdigit(name->str[name->len - 1]));

        if (!g_ascii_isspace(*at) && !is_leading_zero)
            g_string_append_c(name, g_ascii_tolower(*at));
    }
    return g_string_free(name, FALSE);
}

static void add_value(PitIni *ini, const char *section, const char *line, int number)
{
    const char *equals = strchr(line, '=');
    g_autofree char *key = g_strndup(line, (gsize)(equals - line));
    Value *value = g_malloc(sizeof *value + strlen(equals));

    value->line = number;
    g_strstrip(memcpy(value->text, equals + 1, strlen(equals)));
    g_hash_table_insert(ini->values, name_of(section, key), value);
}

void pit_ini_parse(PitIni *ini, char *const *lines, const PitReader *reader)
{
    g_autoptr(GString) section = g_string_new(NULL);
    int warnings = 0;

    ini->values = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free);
    for (int i = 0; lines[i]; i++) {
        const char *line = lines[i];

        if (!*line || *line == ';' || *line == '#')
            continue;
        if (*line == '[' && strchr(line, ']'))
            g_string_append_len(g_string_truncate(section, 0), line + 1,
                                MIN(strchr(line, ']') - line - 1, 64));
        else if (strchr(line, '='))
            add_value(ini, section->str, line, i + 1);
        else if (warnings++ < MAX_WARNINGS)
            pit_reader_warn(reader, "line %d is neither a section nor a key, and is passed over",
                            i + 1);
    }
}

void pit_ini_clear(PitIni *ini)
{
    g_clear_pointer(&ini->values, g_hash_table_unref);
    g_clear_error(&ini->error);
}

static const Value *find(const PitIni *ini, const char *section, const char *key)
{
    g_autofree char *name = name_of(section, key);

    return g_hash_table_lookup(ini->values, name);
}

const char *pit_ini_get(const PitIni *ini, const char *section, const char *key)
{
    const Value *value = find(ini, section, key);

    return value ? value->text : NULL;
}

void pit_ini_complain(PitIni *ini, const char *section, const char *key, const char *expectation)
{
    const Value *value = find(ini, section, key);

    if (ini->error)
        return;
    ini->error =
        value ? g_error_new(PIT_ERROR, PIT_ERROR_CORRUPT, "line %d: %s must be %s, not \"%.60s\"",
                            value->line, key, expectation, value->text)
              : g_error_new(PIT_ERROR, PIT_ERROR_CORRUPT, "[%s] has no %s", section, key);
}

int pit_ini_get_number(PitIni *ini, const char *section, const char *key, int lowest, int highest,
                       int fallback)
{
    const char *text = pit_ini_get(ini, section, key);
    const gboolean is_hex = text && g_ascii_strncasecmp(text, "0x", 2) == 0;
    gint64 number = fallback;

    if (text ? g_ascii_string_to_signed(text + (is_hex ? 2 : 0), is_hex ? 16 : 10, lowest, highest,
                                        &number, NULL)
             : fallback >= lowest && fallback <= highest)
        return (int)number;

    g_autofree char *expectation = g_strdup_printf("from %d to %d", lowest, highest);
    pit_ini_complain(ini, section, key, expectation);
    return lowest;
}
