/* Options, and CRCs of pieces. */
#include <libdeflate.h>

#include "base/crc32.h"
#include "helpers.h"
#include "tasks/options.h"

static void test_crc32_join(void)
{
    static guint8 bytes[400000];
    g_autoptr(GRand) random = g_rand_new_with_seed(1);

    test_fill_random(random, bytes, sizeof bytes);
    for (int round = 0; round < 200; round++) {
        const gsize size = (gsize)g_rand_int_range(random, 0, round % 2 ? 4 : (int)sizeof bytes);
        const gsize cut = (gsize)g_rand_int_range(random, 0, (int)size + 1);

        g_assert_cmphex(pit_crc32_join(libdeflate_crc32(0, bytes, cut),
                                       libdeflate_crc32(0, bytes + cut, size - cut), size - cut),
                        ==, libdeflate_crc32(0, bytes, size));
    }
}

typedef struct {
    gboolean flag;
    int number, twin, choice;
    const char *text;
} Values;

#define MEMBER(member) .offset = G_STRUCT_OFFSET(Values, member)

static const PitChoice choices[] = { { "red", "Warm" }, { "blue", "Cold" }, { 0 } };
static const PitOption rows[] = {
    { "flag", "", PIT_OPTION_FLAG, MEMBER(flag) },
    { "number", "", PIT_OPTION_NUMBER, MEMBER(number), .lowest = -2, .highest = 9 },
    { "both", "", PIT_OPTION_NUMBER, MEMBER(number), .highest = 9, .is_shorthand = TRUE,
      .second_offset = G_STRUCT_OFFSET(Values, twin) },
    { "choice", "", PIT_OPTION_CHOICE, MEMBER(choice), .choices = choices },
    { "text", "", PIT_OPTION_TEXT, MEMBER(text), .implied = "bare" },
    { 0 },
};
static const Values defaults = { .number = 5, .text = "usual" };
static const PitOptionSet set = { rows, &defaults, sizeof defaults };

static void test_parsing(void)
{
    static const struct {
        const char *name, *value, *result; /* no result is a refusal */
    } cases[] = {
        { "flag", NULL, "1 5 0 0 usual" },
        { "flag", "Yes", "1 5 0 0 usual" },
        { "flag", "false", "0 5 0 0 usual" },
        { "flag", "", NULL },
        { "number", "-2", "0 -2 0 0 usual" },
        { "number", "9", "0 9 0 0 usual" },
        { "number", "-3", NULL },
        { "number", "10", NULL },
        { "number", "3x", NULL },
        { "number", NULL, NULL },
        { "both", "7", "0 7 7 0 usual" },
        { "choice", "blue", "0 5 0 1 usual" },
        { "choice", "Cold", "0 5 0 1 usual" },
        { "choice", "1", "0 5 0 1 usual" },
        { "choice", "2", NULL },
        { "text", NULL, "0 5 0 0 bare" },
        { "text", "", "0 5 0 0 " },
    };

    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(PitOptions) options = pit_options_new();
        const gboolean ok = pit_options_parse(options, &set, pit_option_find(&set, cases[i].name),
                                              cases[i].value, NULL);
        g_autoptr(PitOptions) copy = pit_options_copy(options);

        g_clear_pointer(&options, pit_options_free);
        const Values *got = pit_options_get(copy, &set);
        g_autofree char *result = g_strdup_printf("%d %d %d %d %s", got->flag, got->number,
                                                  got->twin, got->choice, got->text);
        g_assert_cmpint(ok, ==, cases[i].result != NULL);
        g_assert_cmpstr(result, ==, ok ? cases[i].result : "0 5 0 0 usual");
    }
}

/* A program names an option without its set, so no two sets may share a name. */
static void test_names_are_unique(void)
{
    for (const PitFormat *format = pit_formats; format->extension; format++) {
        const PitOptionSet *own = format->writer ? format->writer->options : NULL;

        for (const PitOption *option = own ? own->options : NULL; option && option->name; option++)
            g_assert_true(pit_find_option_set(option->name) == own);
    }
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/base/crc32-join", test_crc32_join);
    g_test_add_func("/base/options/parsing", test_parsing);
    g_test_add_func("/base/options/names-are-unique", test_names_are_unique);
    return test_run();
}
