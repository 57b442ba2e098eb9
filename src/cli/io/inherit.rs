//! What a new file takes over from the one that it replaces: all that writing into the old one would keep.

use std::fs::{File, Metadata};

/// Gives `new` the owner, group and attributes of `old`, and with `access` its permissions too. Returns
/// what could not be kept, for a warning.
#[cfg(unix)]
pub fn carry_over(old: &File, was: &Metadata, new: &File, access: bool) -> Vec<&'static str> {
    use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};
    // Anyone may give a file to a group of theirs, and only root may give it away. The group comes before
    // its permissions, so that no other ever has them.
    let is = |kept: fn(&Metadata) -> u32| new.metadata().is_ok_and(|is| kept(&is) == kept(was));
    let same_group = is(Metadata::gid) || fchown(new, None, Some(was.gid())).is_ok();
    let same_attributes = attributes::copy(old, new, access && same_group);
    if access {
        // Another group gets what it had before, as anyone else. Some file systems have no permissions.
        let mode = if same_group {
            was.mode() & 0o777
        } else {
            was.mode() & 0o707 | (was.mode() & 7) << 3
        };
        let _ = new.set_permissions(PermissionsExt::from_mode(mode));
    }
    let same_owner = is(Metadata::uid) || fchown(new, Some(was.uid()), None).is_ok();
    let kept = [
        (same_owner, "owner"),
        (same_group, "group"),
        (same_attributes, "extended attributes"),
    ];
    kept.into_iter()
        .filter(|(same, _)| !same)
        .map(|(_, what)| what)
        .collect()
}

#[cfg(not(unix))]
pub fn carry_over(_: &File, was: &Metadata, new: &File, access: bool) -> Vec<&'static str> {
    if access {
        let _ = new.set_permissions(was.permissions());
    }
    Vec::new()
}

#[cfg(target_os = "linux")]
mod attributes {
    use std::fs::File;

    use rustix::fs::{XattrFlags, fgetxattr, flistxattr, fremovexattr, fsetxattr};

    const ACCESS_LIST: &[u8] = b"system.posix_acl_access";
    /// These vouch for the old content, and a write removes or renews them.
    const OF_CONTENT: [&[u8]; 3] = [b"security.capability", b"security.ima", b"security.evm"];
    /// The kernel's limit on a value, and on the list of names.
    const MAX_LEN: usize = 1 << 16;

    /// Returns whether all were copied. The access control list is among them only with `access`.
    pub fn copy(old: &File, new: &File, access: bool) -> bool {
        // The folder may have given the new file a list that the old one did not have.
        let _ = fremovexattr(new, ACCESS_LIST);
        let (mut names, mut value) = (vec![0; MAX_LEN], vec![0; MAX_LEN]);
        let len = flistxattr(old, &mut names[..]).unwrap_or(0);
        let is_wanted = |name: &&[u8]| {
            !name.is_empty() && !OF_CONTENT.contains(name) && (access || *name != ACCESS_LIST)
        };
        let mut whole = true;
        for name in names[..len].split(|&byte| byte == 0).filter(is_wanted) {
            let copied = fgetxattr(old, name, &mut value[..])
                .and_then(|len| fsetxattr(new, name, &value[..len], XattrFlags::empty()));
            whole &= copied.is_ok();
        }
        whole
    }
}

#[cfg(all(unix, not(target_os = "linux")))]
mod attributes {
    /// They are not looked at on other systems.
    pub fn copy(_: &std::fs::File, _: &std::fs::File, _: bool) -> bool {
        true
    }
}
