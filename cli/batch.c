#include "batch.h"

#include <string.h>

#include "base/file.h"
#include "signals.h"

gboolean cli_batch_has_several(const CliBatch *batch, char **operands)
{
    const guint count = g_strv_length(operands);

    return count > 2 ||
           (count == 2 && !g_strv_contains((const char *const *)operands, "-") &&
            g_file_test(operands[1], G_FILE_TEST_IS_REGULAR) &&
            !pit_same_file(operands[0], operands[1]) && batch->is_input(operands[1], batch->task));
}

static GPtrArray *new_paths(void)
{
    return g_ptr_array_new_null_terminated(1, g_free, TRUE);
}

ExitStatus cli_batch_run_all(const CliBatch *batch, char **inputs)
{
    g_autoptr(GPtrArray) taken = new_paths();
    g_autoptr(GError) error = NULL;
    ExitStatus worst = EXIT_CLEAN, last = EXIT_CLEAN;

    if (g_strv_contains((const char *const *)inputs, "-"))
        return cli_fail_usage("- cannot be one of several inputs");
    for (char **input = inputs; *input; input++) {
        if (!input[1] && (g_str_has_suffix(*input, "/") || g_file_test(*input, G_FILE_TEST_IS_DIR)))
            return cli_fail_usage("%s is a folder, but of several operands each is an input",
                                  *input);
        g_ptr_array_add(taken, g_strdup(*input));
    }
    for (; *inputs && !cli_is_interrupted(&error); inputs++) {
        last = batch->convert(*inputs, NULL, taken, batch->task);
        if (last == EXIT_DAMAGED && !cli_json) {
            g_autofree char *text = g_strconcat(*inputs, " is damaged", NULL);

            cli_print_warning(&(PitMessage){ PIT_DAMAGE, text });
        }
        worst = cli_worse(worst, last);
    }
    return error && last != EXIT_FAILED ? cli_fail(error) : worst;
}

ExitStatus cli_batch_run_one(const CliBatch *batch, const char *source, const char *target)
{
    g_autoptr(GPtrArray) taken = new_paths();

    return batch->convert(source, target, taken, batch->task);
}

gboolean cli_batch_check_target(const char *target, const GPtrArray *taken, GError **error)
{
    return pit_check_not_an_input(target, (const char *const *)taken->pdata, NULL) ||
           PIT_FAIL(error, ARGUMENT, "%s: is one of the inputs, or the result of one", target);
}

gboolean cli_file_starts_with(const char *path, const void *magic, gsize size)
{
    g_autoptr(PitSource) source = pit_source_open(path, NULL);
    g_autofree guint8 *head = g_malloc(size);

    return source && pit_source_read(source, 0, head, size, NULL) && memcmp(head, magic, size) == 0;
}

gboolean cli_file_is_empty(const char *path)
{
    g_autoptr(PitSource) source = pit_source_open(path, NULL);

    return source && source->size == 0;
}
