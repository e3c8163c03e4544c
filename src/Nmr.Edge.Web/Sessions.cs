using System.Buffers.Text;
using System.Globalization;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using Microsoft.AspNetCore.Http;
using Nmr.Edge.Station.Remote;

namespace Nmr.Edge.Web;

/// <summary>Tells who is asking: by HTTP Basic for programs, and by a signed cookie for the page.</summary>
internal sealed class Sessions(Accounts accounts, string dataFolder, TimeProvider time)
{
    private const int KeyBytes = 32;

    /// <summary>With no users the listener is on loopback, and whoever can reach it has the machine.</summary>
    private static readonly Caller Local = new("local", Caller.Http, Role.Operator) { IsKnown = false };

    private readonly byte[] _key = accounts.IsEmpty ? [] : KeyIn(dataFolder);

    /// <exception cref="WebRefusal">Nobody is signed in.</exception>
    public Caller Identify(HttpContext context)
    {
        if (accounts.IsEmpty)
        {
            return Local;
        }

        if ((FromBasic(context) ?? FromCookie(context)) is { } user)
        {
            return new Caller(user.Name, Caller.Http, user.Role);
        }

        throw Refusal(context, "Sign in first.");
    }

    public async Task SignInAsync(Exchange exchange)
    {
        SignIn? given;
        try
        {
            given = JsonSerializer.Deserialize(await exchange.ReadJsonAsync(), WebJson.Default.SignIn);
        }
        catch (JsonException)
        {
            throw Exchange.Wrong("The body", """must be like {"name": "ana", "password": "…"}.""");
        }

        // A screen on the wall stays signed in. The right to command ends with the shift.
        var (context, user) = (exchange.Context, Verify(exchange.Context, given?.Name, given?.Password));
        var life = user.Role == Role.Viewer ? TimeSpan.FromDays(365) : TimeSpan.FromHours(12);
        var claim = $"{user.Name}:{(time.GetUtcNow() + life).ToUnixTimeSeconds()}";
        var options = new CookieOptions
        {
            HttpOnly = true,
            SameSite = SameSiteMode.Strict,
            Secure = context.Request.IsHttps,
            MaxAge = life,
        };
        context.Response.Cookies.Append(CookieName(context), $"{claim}:{Signature(user, claim)}", options);
        context.Response.StatusCode = StatusCodes.Status204NoContent;
    }

    public static Task SignOutAsync(Exchange exchange)
    {
        exchange.Context.Response.Cookies.Delete(CookieName(exchange.Context));
        exchange.Context.Response.StatusCode = StatusCodes.Status204NoContent;
        return Task.CompletedTask;
    }

    /// <summary>Browsers share cookies among a host's ports, and each port may be another instrument.</summary>
    private static string CookieName(HttpContext context) => $"nmr-edge-{context.Connection.LocalPort}";

    /// <summary>The challenge would make a browser put its own dialog over the page's form.</summary>
    private static WebRefusal Refusal(HttpContext context, string message)
    {
        if (context.Request.Headers.XRequestedWith.Count == 0)
        {
            context.Response.Headers.WWWAuthenticate = "Basic realm=\"nmr-edge\", charset=\"UTF-8\"";
        }

        return new WebRefusal(StatusCodes.Status401Unauthorized, message);
    }

    /// <summary>It is kept, so that a restart signs nobody out. It forges nothing without a user's password.</summary>
    private static byte[] KeyIn(string folder)
    {
        var (path, key) = (Path.Join(folder, "session.key"), RandomNumberGenerator.GetBytes(KeyBytes));
        try
        {
            if (File.Exists(path) && File.ReadAllBytes(path) is { Length: KeyBytes } kept)
            {
                return kept;
            }

            using var file = File.Create(path);
            if (!OperatingSystem.IsWindows())
            {
                File.SetUnixFileMode(file.SafeFileHandle, UnixFileMode.UserRead | UnixFileMode.UserWrite);
            }

            file.Write(key);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // On a full disk, sessions last only until the next start.
        }

        return key;
    }

    private string Signature(Account user, string claim) => Base64Url.EncodeToString(user.Sign(_key, claim));

    private Account Verify(HttpContext context, string? name, string? password) =>
        accounts.IsLockedOut(context.Connection.RemoteIpAddress)
            ? throw new WebRefusal(StatusCodes.Status429TooManyRequests, "Too many wrong passwords. Wait five seconds.")
            : accounts.SignIn(name, password, context.Connection.RemoteIpAddress)
                ?? throw Refusal(context, "The name or the password is wrong.");

    private Account? FromBasic(HttpContext context) =>
        $"{context.Request.Headers.Authorization}".Split(' ') is [var scheme, var encoded]
        && scheme.Equals("Basic", StringComparison.OrdinalIgnoreCase)
        && Base64.IsValid(encoded)
        && Encoding.UTF8.GetString(Convert.FromBase64String(encoded)).Split(':', 2) is [var name, var password]
            ? Verify(context, name, password)
            : null;

    private Account? FromCookie(HttpContext context) =>
        context.Request.Cookies[CookieName(context)]?.Split(':') is [var name, var until, var signature]
        && accounts.Named(name) is { } user
        && CryptographicOperations.FixedTimeEquals(
            Encoding.UTF8.GetBytes(signature),
            Encoding.UTF8.GetBytes(Signature(user, $"{name}:{until}"))
        )
        && long.Parse(until, CultureInfo.InvariantCulture) > time.GetUtcNow().ToUnixTimeSeconds()
            ? user
            : null;
}
