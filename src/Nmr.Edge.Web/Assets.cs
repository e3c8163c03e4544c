namespace Nmr.Edge.Web;

/// <summary>The page's files, the schemas and the API's description, which are built into the executable. They hold no data.</summary>
internal static class Assets
{
    public static (string MediaType, byte[] Content)? Find(string path)
    {
        using var resource = typeof(Assets).Assembly.GetManifestResourceStream(path == "/" ? "site/index.html" : $"site{path}");
        if (resource is null)
        {
            return null;
        }

        var content = new byte[resource.Length];
        resource.ReadExactly(content);
        var type = Path.GetExtension(path) switch
        {
            ".js" => "text/javascript",
            ".css" => "text/css",
            ".svg" => "image/svg+xml",
            ".json" => Exchange.JsonType,
            _ => "text/html",
        };
        return (type, content);
    }
}
