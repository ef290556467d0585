#include "base/code_page.h"

#include "helpers.h"
#include "iso9660/name_guess.h"
#include "iso9660/names.h"
#include "iso9660/namesakes.h"

static const char *const pages[] = { "CP932", "SHIFT_JIS", "GBK",    "GB18030", "BIG5", "EUC-KR",
                                     "JOHAB", "CP1252",    "CP1258", "CP437",   "UTF-8" };

/* Few pieces, so that names often read the same. CP932 has three codes for U+2235. */
static char *make_name(GRand *random)
{
    static const char *const pieces[] = { "\x81\xe6", "\x87\x9a", "\xfa\x5b", "∵", "\xff", "%FF",
                                          "~2",       ".",        "\xe9",     "é", "\x95" };
    GString *name = g_string_new(NULL);

    for (int count = g_rand_int_range(random, 1, 4); count > 0; count--)
        g_string_append(name, pieces[g_rand_int_range(random, 0, G_N_ELEMENTS(pieces))]);
    return g_string_free(name, FALSE);
}

static void test_no_two_names_become_one(void)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(1);

    for (gsize round = 0; round < 4 * G_N_ELEMENTS(pages); round++) {
        g_autoptr(GHashTable) stored = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
        g_autoptr(GHashTable) paths = g_hash_table_new(g_str_hash, g_str_equal);
        PitIsoTree *tree = pit_iso_tree_new();
        PitIsoEntry *root = pit_iso_tree_add(tree, NULL, g_strdup(""));
        PitIsoNames names = { 0 };

        g_assert_true(pit_iso_names_choose(&names, pages[round % G_N_ELEMENTS(pages)], NULL));
        for (int i = 0; i < 300; i++) {
            char *bytes = make_name(random);

            if (!g_hash_table_add(stored, bytes))
                continue;

            PitIsoEntry *entry = pit_iso_tree_add(tree, root, pit_iso_names_decode(&names, bytes));
            entry->stored_name = g_str_equal(bytes, entry->path) ? NULL : g_strdup(bytes);
        }
        pit_iso_part_namesakes(tree, 1, names.page, NULL);
        for (guint i = 1; i < tree->entries->len; i++) {
            const PitIsoEntry *entry = tree->entries->pdata[i];
            const char *bytes = entry->stored_name ? entry->stored_name : entry->path;

            g_assert_true(g_utf8_validate(entry->path, -1, NULL));
            g_assert_true(g_hash_table_add(paths, entry->path));
            g_assert_true(g_hash_table_contains(stored, bytes));
            g_assert_true(pit_iso_tree_find(tree, entry->path) == entry);
            g_assert_true(pit_iso_tree_follow_bytes(tree, &bytes) == entry);
        }
        pit_iso_tree_free(tree);
        pit_iso_names_clear(&names);
    }
}

static void test_every_pair_reads_as_in_iconv(void)
{
    static const char *const wide[] = { "CP932", "GBK", "BIG5", "EUC-KR" };

    for (gsize i = 0; i < G_N_ELEMENTS(wide); i++) {
        g_autoptr(PitCodePage) page = pit_code_page_new(wide[i], NULL);

        for (int code = 0x8001; code <= 0xffff; code++) {
            const char bytes[] = { (char)(code >> 8), (char)code, '\0' };
            g_autofree char *theirs = g_convert(bytes, -1, "UTF-8", wide[i], NULL, NULL, NULL);
            gboolean is_valid = FALSE;
            g_autofree char *ours = pit_code_page_decode(page, bytes, &is_valid);

            g_assert_cmpstr(is_valid ? ours : NULL, ==, theirs);
        }
    }
}

static void test_encoding_must_read_back(void)
{
    g_autoptr(PitCodePage) page = pit_code_page_new("CP932", NULL);
    g_autofree char *bytes = pit_code_page_encode(page, "表示", -1);

    g_assert_cmpstr(bytes, ==, "\x95\x5c\x8e\xa6");
    /* iconv makes a backslash of it. */
    g_assert_null(pit_code_page_encode(page, "¥", -1));
}

static void test_guesses(void)
{
    static const struct {
        const char *page, *names;
    } cases[] = {
        { "CP932", "表示.TXT" },
        { "CP932", "表.TXT" },
        { "CP932", "データ はじめに.TXT ｾｰﾌﾞ.DAT" },
        { "WINDOWS-1252", "résumé.doc Übersicht.txt" },
        { "WINDOWS-1252", "Joe’s.txt" },
        { "GB18030", "使用说明.TXT 安装程序 游戏数据 图片 音乐文件 中文字体.TTF 我的文档" },
        { "BIG5", "使用說明.TXT 安裝程式 遊戲資料 圖片 音樂檔案 中文字型.TTF 我的文件" },
        { "UHC", "사용설명서.TXT 설치 게임자료 그림 음악파일 한글글꼴.TTF 읽어보기" },
        { "WINDOWS-1251", "Прочти.txt Игры Установка Документы Картинки Музыка Описание.txt" },
    };

    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autofree char *bytes =
            g_convert(cases[i].names, -1, cases[i].page, "UTF-8", NULL, NULL, NULL);
        g_auto(GStrv) names = g_strsplit(bytes, " ", -1);
        g_autofree char *guess =
            pit_iso_guess_code_page(&(GPtrArray){ (gpointer *)names, g_strv_length(names) });

        g_assert_cmpstr(guess, ==, cases[i].page);
    }
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/code-page/no-two-names-become-one", test_no_two_names_become_one);
    g_test_add_func("/code-page/every-pair-reads-as-in-iconv", test_every_pair_reads_as_in_iconv);
    g_test_add_func("/code-page/encoding-must-read-back", test_encoding_must_read_back);
    g_test_add_func("/code-page/guesses", test_guesses);
    return test_run();
}
