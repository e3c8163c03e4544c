using System.Globalization;
using System.Text;
using System.Text.Json;
using System.Text.Json.Serialization.Metadata;
using Microsoft.AspNetCore.Http;
using Nmr.Edge.Formats;
using Nmr.Edge.Plots;
using Nmr.Edge.Station.History;
using Nmr.Edge.Station.Remote;

namespace Nmr.Edge.Web;

/// <summary>A request cannot be served. The message goes to the client.</summary>
internal sealed class WebRefusal(int status, string message) : Exception(message)
{
    public int Status => status;

    public static WebRefusal NotFound(string message) => new(StatusCodes.Status404NotFound, message);
}

/// <summary>One request, and the ways to answer it.</summary>
internal sealed class Exchange(HttpContext context)
{
    public const string JsonType = "application/json";

    public HttpContext Context => context;

    /// <summary>Null until the request has been signed in.</summary>
    public Caller? Caller { get; set; }

    /// <summary>The number in the path, if its route has one.</summary>
    public long Seq { get; set; }

    public ResultFilter Filter => FilterWords.Read(word => Text(word.Key), (word, problem) => Wrong(word.Key, problem));

    public PlotSize Size => new(Count("width", 300, 2000) ?? 960, Count("height", 200, 2000) ?? 640);

    public static WebRefusal Wrong(string name, string problem) => new(StatusCodes.Status400BadRequest, $"{name} {problem}");

    /// <summary>Refuses every other parameter, so that a mistyped filter cannot let everything through.</summary>
    public void Allow(IReadOnlyCollection<string> names)
    {
        if (context.Request.Query.Keys.FirstOrDefault(key => !names.Contains(key)) is { } stray)
        {
            throw Wrong(
                InputException.Quote(stray),
                names.Count == 0 ? "is not a parameter here." : $"is not a parameter here. {Spelling.Suggest(stray, names)}"
            );
        }
    }

    /// <summary>An empty parameter counts as absent, as a form sends it.</summary>
    public string? Text(string name) =>
        context.Request.Query[name] switch
        {
            [] or [""] => null,
            [var only] => only,
            _ => throw Wrong(name, "is given twice."),
        };

    public int? Count(string name, int least, int most) =>
        Text(name) is not { } text ? null
        : int.TryParse(text, CultureInfo.InvariantCulture, out var count) && count >= least && count <= most ? count
        : throw Wrong(name, $"must be a whole number from {least} to {most}.");

    /// <summary>Another site's form cannot send this type without the browser asking first, and it is never told yes.</summary>
    public async Task<byte[]> ReadJsonAsync()
    {
        if (!context.Request.HasJsonContentType())
        {
            throw new WebRefusal(StatusCodes.Status415UnsupportedMediaType, $"Send it with Content-Type: {JsonType}.");
        }

        using var body = new MemoryStream();
        await context.Request.Body.CopyToAsync(body, context.RequestAborted);
        return body.ToArray();
    }

    public Task SendAsync<T>(T value, JsonTypeInfo<T> type) => SendAsync(JsonType, JsonSerializer.SerializeToUtf8Bytes(value, type));

    public Task SendAsync(string mediaType, string text) => SendAsync(mediaType, Encoding.UTF8.GetBytes(text));

    public Task SendSvgAsync(string svg) => SendAsync("image/svg+xml", svg);

    public async Task SendAsync(string mediaType, byte[] utf8)
    {
        (context.Response.ContentType, context.Response.ContentLength) = ($"{mediaType}; charset=utf-8", utf8.Length);
        await context.Response.Body.WriteAsync(utf8, context.RequestAborted);
    }

    /// <param name="name">Of harmless letters only.</param>
    public void SaveAs(string name) => context.Response.Headers.ContentDisposition = $"attachment; filename=\"{name}\"";
}
