namespace Nmr.Edge.Station.Storage;

/// <summary>A file that holds disk space in reserve. SQLite must write its log even to delete, so a disk with no byte left could not be tidied.</summary>
internal static class Ballast
{
    public const string FileName = "ballast";
    public const long Bytes = 4 << 20;

    public static void TakeOn(string folder)
    {
        var path = Path.Join(folder, FileName);
        if (File.Exists(path) || !(FreeSpace.Of(folder) > 2 * Bytes))
        {
            return;
        }

        try
        {
            // Allocated, and never written.
            using var file = File.OpenHandle(path, FileMode.CreateNew, FileAccess.Write, preallocationSize: Bytes);
            RandomAccess.SetLength(file, Bytes);
        }
        catch (IOException)
        {
            // The disk filled meanwhile.
        }
    }

    /// <returns>False if there was none.</returns>
    public static bool Drop(string folder)
    {
        var present = File.Exists(Path.Join(folder, FileName));
        File.Delete(Path.Join(folder, FileName));
        return present;
    }
}
