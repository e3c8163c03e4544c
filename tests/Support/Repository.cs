namespace Nmr.Edge.Testing;

/// <summary>The checkout that the tests were built in.</summary>
public static class Repository
{
    public static string Root { get; } = Find(new DirectoryInfo(AppContext.BaseDirectory));

    public static string Published(string name) => Path.Join(Root, "tests", "Data", name);

    private static string Find(DirectoryInfo? folder) =>
        folder is null ? throw new InvalidOperationException("The tests are not inside a checkout.")
        : File.Exists(Path.Join(folder.FullName, "Nmr.Edge.sln")) ? folder.FullName
        : Find(folder.Parent);
}
