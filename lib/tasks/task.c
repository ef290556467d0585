#include "tasks/task.h"

#include "cd/disc_json.h"

typedef struct {
    PitMessage message;
    int lba, count;
} Finding;

static void clear_message(gpointer message)
{
    g_free(((PitMessage *)message)->text);
}

static GArray *new_messages(guint size)
{
    GArray *messages = g_array_new(FALSE, FALSE, size);

    g_array_set_clear_func(messages, clear_message);
    return messages;
}

PitTask *pit_task_new(void)
{
    PitTask *task = g_new(PitTask, 1);

    *task = (PitTask){
        .options = pit_options_new(),
        .cancel = &task->is_cancelled,
        .warnings = new_messages(sizeof(PitMessage)),
        .findings = new_messages(sizeof(Finding)),
        .result = json_object_new(),
        .passes = 1,
    };
    return task;
}

void pit_task_free(PitTask *task)
{
    if (!task)
        return;
    pit_options_free(task->options);
    g_clear_pointer(&task->own_dat, pit_dat_free);
    g_array_unref(task->warnings);
    g_array_unref(task->findings);
    json_object_unref(task->result);
    g_free(task);
}

gboolean pit_task_set_option(PitTask *task, const char *name, const char *value, GError **error)
{
    const PitOptionSet *set = pit_find_option_set(name);

    if (!set)
        return PIT_FAIL(error, ARGUMENT, "there is no option \"%s\"", name);
    return pit_options_parse(task->options, set, pit_option_find(set, name), value, error);
}

const PitTaskOptions *pit_task_get_options(const PitTask *task)
{
    return pit_options_get(task->options, &pit_task_options);
}

/* Takes over the text. */
static void add_finding(PitTask *task, Finding finding)
{
    task->is_damaged |= finding.message.severity == PIT_DAMAGE;
    g_array_append_val(task->findings, finding);
}

static void add_warning(PitTask *task, PitMessage warning)
{
    g_array_append_val(task->warnings, warning);
    if (task->listen)
        task->listen(&warning);
}

void pit_task_add_finding(PitTask *task, PitSeverity severity, const char *text)
{
    add_finding(task, (Finding){ .message = { severity, g_strdup(text) } });
}

void pit_task_warn(PitTask *task, PitSeverity severity, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    pit_task_add_finding(task, severity, text);
    add_warning(task, (PitMessage){ severity, text });
}

static void take_warning(gpointer task, gboolean is_damage, const char *text)
{
    pit_task_warn(task, is_damage ? PIT_DAMAGE : PIT_NOTE, "%s", text);
}

PitWarner pit_task_warner(PitTask *task)
{
    return (PitWarner){ take_warning, task };
}

void pit_task_take_report(PitTask *task, PitReport *report)
{
    for (PitMessage message; pit_report_take(report, &message); g_free(message.text))
        pit_task_warn(task, message.severity, "%s", message.text);
}

void pit_task_add_findings(PitTask *task, const GArray *findings, gboolean warns)
{
    g_autoptr(PitReport) summary = pit_report_new();

    for (guint i = 0; i < findings->len; i++) {
        const PitFinding *found = &g_array_index(findings, PitFinding, i);
        const PitSeverity severity = pit_fault_is_damage(found->fault) ? PIT_DAMAGE : PIT_NOTE;

        if (pit_fault_is_suspect(found->fault))
            add_finding(
                task,
                (Finding){ { severity, pit_finding_to_string(found) }, found->lba, found->count });
    }
    if (warns)
        pit_findings_report(findings, summary);
    for (PitMessage message; pit_report_take(summary, &message);)
        add_warning(task, message);
}

const char *pit_task_get_finding(const PitTask *task, guint index, PitSeverity *severity, int *lba,
                                 int *count)
{
    if (index >= task->findings->len)
        return NULL;

    const Finding *finding = &g_array_index(task->findings, Finding, index);
    if (severity)
        *severity = finding->message.severity;
    if (lba)
        *lba = finding->lba;
    if (count)
        *count = finding->count;
    return finding->message.text;
}

PitOutcome pit_task_conclude(const PitTask *task, gboolean has_finished)
{
    return !has_finished      ? PIT_OUTCOME_FAILED
           : task->is_damaged ? PIT_OUTCOME_DAMAGED
                              : PIT_OUTCOME_CLEAN;
}

void pit_task_describe_warnings(const PitTask *task, JsonObject *object)
{
    JsonArray *rows = json_array_new();

    for (guint i = 0; i < task->warnings->len; i++) {
        const PitMessage *warning = &g_array_index(task->warnings, PitMessage, i);
        JsonObject *row = json_object_new();

        json_object_set_string_member(row, "severity", pit_severity_name(warning->severity));
        json_object_set_string_member(row, "text", warning->text);
        json_array_add_object_element(rows, row);
    }
    json_object_set_array_member(object, "warnings", rows);
}

char *pit_task_to_json(const PitTask *task)
{
    pit_task_describe_warnings(task, task->result);
    return pit_json_to_string(task->result);
}
