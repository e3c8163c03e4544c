using System.Net;
using System.Security.Cryptography.X509Certificates;
using Nmr.Edge.Cli.Shell;
using Nmr.Edge.Formats.Toml;
using Nmr.Edge.Messaging;
using Nmr.Edge.Station.Remote;

namespace Nmr.Edge.Host.Service;

/// <summary>Who may reach the service's own listeners, and what they may do there.</summary>
internal sealed class AccessSettings
{
    public const string UsersSection = "users";

    private const int ShortestPassword = 8;

    private static readonly Setting Commands = new(
        "commands",
        "mqtt,http|off",
        "The ways in which remote commands may come. Default: off, but a hand sampler's page takes measure."
    );
    private static readonly Setting Certificate = new("tls-cert", "FILE.pem", "Makes the web page and the embedded broker speak only TLS.");
    private static readonly Setting Key = new("tls-key", "FILE.pem", "That certificate's key.");

    public AccessSettings(SettingValues values)
    {
        CommandWays = values.List(Commands).Select(way => way.ToLowerInvariant()).ToArray() switch
        {
            ["off"] => [],
            var ways when ways.All(way => way is Caller.Mqtt or Caller.Http) => ways,
            _ => throw values.Wrong(Commands, "must be mqtt, http, both with a comma between, or off."),
        };
        SetsCommands = values.List(Commands).Count > 0;
        Tls = Credentials.Identity(values, Certificate, Key);

        List<Account> users = [];
        if (values.Configuration is var (root, folder))
        {
            foreach (var section in root.Sections(UsersSection))
            {
                var user = ReadUser(section, folder);
                users.Add(
                    users.Exists(other => other.Name == user.Name) ? throw section.Error("name", $"{user.Name} is given twice.") : user
                );
            }
        }

        Accounts = new Accounts(users, TimeProvider.System);
    }

    public static Setting[] All => [Commands, Certificate, Key];

    /// <summary>The values of <see cref="Caller.Via"/> for which remote commands are on.</summary>
    public IReadOnlyList<string> CommandWays { get; }

    /// <summary>False if they are off only by default.</summary>
    public bool SetsCommands { get; }

    public Accounts Accounts { get; }

    /// <summary>The listeners' certificate with its key, then its chain. Null for no TLS.</summary>
    public X509Certificate2Collection? Tls { get; }

    /// <summary>Reads where to listen. Anywhere but loopback needs users.</summary>
    /// <returns>Null for off.</returns>
    public IPEndPoint? Listener(SettingValues values, Setting setting, IPEndPoint? otherwise)
    {
        var endpoint = values.Text(setting)?.ToLowerInvariant() switch
        {
            null => otherwise,
            "off" => null,
            var text when SettingValues.ParseEndpoint(text) is { Port: > 0 } given => given,
            var text => throw values.Wrong(setting, $"must be an address and port, such as 127.0.0.1:1884, or off; not \"{text}\"."),
        };
        return endpoint is null || IPAddress.IsLoopback(endpoint.Address) || !Accounts.IsEmpty
            ? endpoint
            : throw values.Wrong(setting, "must be a loopback address while there is no login. Add [[users]] to the --config file first.");
    }

    private static Account ReadUser(TomlSection section, string folder)
    {
        if (section.Keys.Contains("password"))
        {
            throw section.Error("password", "a password does not belong in the configuration. Give password_file or password_env.");
        }

        section.Allow("name", "role", "password_file", "password_env");
        var name = section.Text("name") ?? throw section.Missing("name");
        var role = section.Choice("role", "viewer", "operator") ?? throw section.Missing("role");
        var password = (section.Text("password_file"), section.Text("password_env")) switch
        {
            ({ } file, null) => Credentials.Password(Path.Combine(folder, file)),
            (null, { } variable) => Environment.GetEnvironmentVariable(variable)
                ?? throw section.Error("password_env", "the variable that password_env names is not set."),
            _ => throw section.Error("name", "a user needs either password_file or password_env."),
        };
        return !Topics.IsInstrumentName(name)
                ? throw section.Error("name", "a name has up to 64 letters, digits, dots, dashes and underscores.")
            : password.Length < ShortestPassword
                ? throw section.Error("name", $"the password of {name} needs at least {ShortestPassword} characters.")
            : new Account(name, role == "operator" ? Role.Operator : Role.Viewer, password);
    }
}
