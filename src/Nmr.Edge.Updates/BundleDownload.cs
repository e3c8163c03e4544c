namespace Nmr.Edge.Updates;

/// <summary>Fetches a bundle. The server need not be trusted, because the signature is checked afterwards.</summary>
internal static class BundleDownload
{
    private static readonly TimeSpan Silence = TimeSpan.FromSeconds(60);

    /// <summary>Without the user and the query, either of which may hold a secret.</summary>
    public static string NameOf(Uri url) => url.GetComponents(UriComponents.SchemeAndServer | UriComponents.Path, UriFormat.UriEscaped);

    public static async Task SaveAsync(Uri url, string path, Action<UpdateProgress> report, CancellationToken cancellation)
    {
        var name = NameOf(url);
        using var client = new HttpClient();
        using var quiet = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        try
        {
            report(new UpdateProgress("downloading", Percent: 0));
            quiet.CancelAfter(Silence);
            using var response = await client.GetAsync(url, HttpCompletionOption.ResponseHeadersRead, quiet.Token);
            var length = response.EnsureSuccessStatusCode().Content.Headers.ContentLength;
            Bundle.CheckSize(name, length ?? 0);
            await using var source = await response.Content.ReadAsStreamAsync(quiet.Token);
            await using var target = File.Create(path);
            var (buffer, reported) = (new byte[64 * 1024], 0);
            while (await source.ReadAsync(buffer, quiet.Token) is > 0 and var count)
            {
                Bundle.CheckSize(name, target.Position + count);
                await target.WriteAsync(buffer.AsMemory(0, count), cancellation);
                quiet.CancelAfter(Silence);
                if (length > 0 && (int)(10 * target.Position / length) * 10 is var percent && percent > reported)
                {
                    report(new UpdateProgress("downloading", Percent: reported = percent));
                }
            }
        }
        catch (Exception error) when (error is HttpRequestException or IOException)
        {
            throw new UpdateException($"{name} could not be downloaded. {error.Message}", error);
        }
        catch (OperationCanceledException error) when (!cancellation.IsCancellationRequested)
        {
            throw new UpdateException($"{name} could not be downloaded: the server sent nothing for {Silence.TotalSeconds} s.", error);
        }
    }
}
