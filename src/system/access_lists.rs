//! Access control lists, which are carried over on Linux only.

pub(crate) use calls::{access_list, set_access_list};

#[cfg(target_os = "linux")]
mod calls {
    use std::ffi::{CStr, CString};
    use std::fs::File;
    use std::os::fd::AsRawFd;
    use std::os::unix::ffi::OsStrExt;
    use std::path::Path;

    const ATTRIBUTE: &CStr = c"system.posix_acl_access";
    const MAX_ATTRIBUTE_LEN: usize = 64 << 10;

    /// A file's access control list, if it has more than a mode.
    pub(crate) fn access_list(path: &Path) -> Option<Vec<u8>> {
        let path = CString::new(path.as_os_str().as_bytes()).ok()?;
        let mut list = vec![0u8; MAX_ATTRIBUTE_LEN];
        // SAFETY: both strings are terminated, and the buffer is as long as stated.
        let len = unsafe {
            libc::getxattr(path.as_ptr(), ATTRIBUTE.as_ptr(), list.as_mut_ptr().cast(), list.len())
        };
        list.truncate(usize::try_from(len).ok()?);
        Some(list)
    }

    /// Sets a list, or removes the one that the file inherited. Tells whether that worked.
    pub(crate) fn set_access_list(file: &File, list: Option<&[u8]>) -> bool {
        let (file, name) = (file.as_raw_fd(), ATTRIBUTE.as_ptr());
        // SAFETY: the name is terminated, and the pointer and length are a live slice's.
        let status = unsafe {
            match list {
                Some(list) => libc::fsetxattr(file, name, list.as_ptr().cast(), list.len(), 0),
                None => libc::fremovexattr(file, name),
            }
        };
        status == 0
    }
}

#[cfg(not(target_os = "linux"))]
mod calls {
    use std::fs::File;
    use std::path::Path;

    pub(crate) fn access_list(_: &Path) -> Option<Vec<u8>> {
        None
    }

    pub(crate) fn set_access_list(_: &File, list: Option<&[u8]>) -> bool {
        list.is_none()
    }
}
