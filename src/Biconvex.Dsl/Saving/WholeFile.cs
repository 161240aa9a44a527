namespace Biconvex.Dsl.Saving;

/// <summary>
/// Replaces a file only with a whole one, even if the process is killed or the disk fills. The command-line tool
/// compiles this file too, so it uses nothing else of the library.
/// </summary>
internal static class WholeFile
{
    public static void Write(string path, Action<Stream> write)
    {
        var target = Target(path);

        // Devices and pipes are empty too, and must be written to, not replaced.
        if (target is { Exists: true, Length: 0 })
        {
            using var empty = target.OpenWrite();
            write(empty);
            return;
        }

        var draft = DraftBeside(target);
        try
        {
            using (var stream = new FileStream(draft, FileMode.CreateNew, FileAccess.Write))
            {
                if (target.Exists && !OperatingSystem.IsWindows())
                    File.SetUnixFileMode(stream.SafeFileHandle, target.UnixFileMode);
                write(stream);
                stream.Flush(flushToDisk: true);
            }
            File.Move(draft, target.FullName, overwrite: true);
        }
        finally
        {
            File.Delete(draft);
        }
    }

    /// <summary>Throws now what <see cref="Write"/> would throw for this path later.</summary>
    public static void Probe(string path)
    {
        if (Target(path) is not { Exists: true, Length: 0 } and var target)
            File.Create(DraftBeside(target), bufferSize: 1, FileOptions.DeleteOnClose).Dispose();
    }

    /// <summary>The file itself, and not a link to it.</summary>
    private static FileInfo Target(string path)
    {
        var file = new FileInfo(path);
        if (file.LinkTarget is not null)
            file = new(file.ResolveLinkTarget(returnFinalTarget: true)!.FullName);
        if (Directory.Exists(file.FullName))
            throw new IOException($"Cannot write {path}, which is a folder. Name a file in it.");
        return file.Directory is { Exists: true } ? file : throw new DirectoryNotFoundException(
            $"Cannot write {path}, because the folder {file.DirectoryName} does not exist.");
    }

    private static string DraftBeside(FileInfo target) => $"{target.FullName}.{Path.GetRandomFileName()[..8]}.tmp";
}
