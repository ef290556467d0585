install_man('pitland.1')
install_data('pitland.bash', rename: 'pitland',
  install_dir: get_option('datadir') / 'bash-completion' / 'completions',
  install_mode: 'rw-r--r--',
)
install_data('pitland.xml', install_dir: get_option('datadir') / 'mime' / 'packages')
if find_program('update-mime-database', required: false, native: true).found()
  import('gnome').post_install(update_mime_database: true)
endif
