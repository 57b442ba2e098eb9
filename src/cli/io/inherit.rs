//! Copies the owner, permissions and extended attributes of a file to the file that replaces it.
//!
//! An output is written as a new file and then renamed over the old one. The aim here is to keep
//! everything that would have been kept by writing into the old file.

use std::fs::{File, Metadata};

/// Gives `new` the owner, group and extended attributes of `old`. If `keep_permissions` is set, it
/// also gets the permissions and the access control list.
///
/// Returns the names of the properties that could not be copied, for a warning.
#[cfg(unix)]
pub fn carry_over(
    old: &File,
    old_metadata: &Metadata,
    new: &File,
    keep_permissions: bool,
) -> Vec<&'static str> {
    use std::fs::Permissions;
    use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};

    // The group is set before the permissions, so that no other group ever has them.
    let group = old_metadata.gid();
    let had_group = new.metadata().is_ok_and(|new| new.gid() == group);
    let has_group = had_group || fchown(new, None, Some(group)).is_ok();

    let has_attributes = attributes::copy(old, new, keep_permissions && has_group);

    if keep_permissions {
        let mut mode = old_metadata.mode() & 0o777;
        if !has_group {
            // The new file's group counted as "others" for the old file, so it gets their rights.
            let others = mode & 0o007;
            mode = (mode & 0o707) | (others << 3);
        }
        // This fails on file systems that have no permissions, and then there are none to keep.
        let _ = new.set_permissions(Permissions::from_mode(mode));
    }

    // Anyone may give a file to one of their own groups, but only root may change its owner.
    let owner = old_metadata.uid();
    let had_owner = new.metadata().is_ok_and(|new| new.uid() == owner);
    let has_owner = had_owner || fchown(new, Some(owner), None).is_ok();

    let mut lost = Vec::new();
    if !has_owner {
        lost.push("owner");
    }
    if !has_group {
        lost.push("group");
    }
    if !has_attributes {
        lost.push("extended attributes");
    }
    lost
}

/// Gives `new` the permissions of the old file, if `keep_permissions` is set. Nothing else is
/// copied on this system, and no loss is reported.
#[cfg(not(unix))]
pub fn carry_over(
    _old: &File,
    old_metadata: &Metadata,
    new: &File,
    keep_permissions: bool,
) -> Vec<&'static str> {
    if keep_permissions {
        let _ = new.set_permissions(old_metadata.permissions());
    }
    Vec::new()
}

#[cfg(target_os = "linux")]
mod attributes {
    use std::fs::File;

    use rustix::fs::{XattrFlags, fgetxattr, flistxattr, fremovexattr, fsetxattr};

    /// The extended attribute that holds the access control list.
    const ACL: &[u8] = b"system.posix_acl_access";

    /// Attributes that vouch for the old content. Writing into the file would remove or renew
    /// them, so they are not copied.
    const TIED_TO_CONTENT: [&[u8]; 3] = [b"security.capability", b"security.ima", b"security.evm"];

    /// Linux's limit on the length of a value, and on the length of the list of names.
    const MAX_LEN: usize = 1 << 16;

    /// Copies the extended attributes of `old` to `new`, and returns whether every copy succeeded.
    /// The access control list is copied only if `with_acl` is set.
    pub fn copy(old: &File, new: &File, with_acl: bool) -> bool {
        // The folder may have given the new file a default list that the old file did not have.
        let _ = fremovexattr(new, ACL);

        // Each name in the list ends in a zero byte.
        let mut names = vec![0; MAX_LEN];
        let names_len = flistxattr(old, &mut names[..]).unwrap_or(0);

        let mut value = vec![0; MAX_LEN];
        let mut all_copied = true;
        for name in names[..names_len].split(|&byte| byte == 0) {
            if name.is_empty() || TIED_TO_CONTENT.contains(&name) || (name == ACL && !with_acl) {
                continue;
            }
            let copied = fgetxattr(old, name, &mut value[..])
                .and_then(|len| fsetxattr(new, name, &value[..len], XattrFlags::empty()));
            all_copied &= copied.is_ok();
        }
        all_copied
    }
}

#[cfg(all(unix, not(target_os = "linux")))]
mod attributes {
    use std::fs::File;

    /// Does nothing: extended attributes are copied only on Linux.
    pub fn copy(_old: &File, _new: &File, _with_acl: bool) -> bool {
        true
    }
}
