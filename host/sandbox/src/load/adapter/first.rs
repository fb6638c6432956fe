//! The adapter of metering 1, which stays as it was released.

pub(super) const WIT: &str = include_str!("first.wit");

const BAD_DESCRIPTOR: u8 = 8;
const IS_A_PIPE: u8 = 70;

/// The functions on files and sockets, each with its parameters: `i` for an i32, `I` for an i64.
const FAILING: &str = "fd_advise:iIIi fd_allocate:iII fd_datasync:i fd_fdstat_set_rights:iII fd_filestat_set_size:iI \
    fd_filestat_set_times:iIIi fd_prestat_get:ii fd_prestat_dir_name:iii fd_readdir:iiiIi fd_renumber:ii fd_sync:i \
    path_create_directory:iii path_filestat_get:iiiii path_filestat_set_times:iiiiIIi path_link:iiiiiii \
    path_open:iiiiiIIii path_readlink:iiiiii path_remove_directory:iii path_rename:iiiiii path_symlink:iiiii \
    path_unlink_file:iii proc_raise:i sock_accept:iii sock_recv:iiiiii sock_send:iiiii sock_shutdown:ii";
const SEEKING: &str = "fd_pread:iiiIi fd_pwrite:iiiIi fd_seek:iIii fd_tell:ii";

pub(super) fn code() -> String {
    let mut text = String::from(include_str!("first.wat"));
    for (list, errno) in [(FAILING, BAD_DESCRIPTOR), (SEEKING, IS_A_PIPE)] {
        for (name, params) in list.split_whitespace().filter_map(|function| function.split_once(':')) {
            let params = params.replace('i', " i32").replace('I', " i64");
            text += &format!("(func (export \"{name}\") (param{params}) (result i32) (i32.const {errno}))");
        }
    }
    text
}
