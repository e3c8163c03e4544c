using Nmr.Edge.Messaging;

namespace Nmr.Edge.Cli.Shell;

/// <summary>How to reach an outside broker and sign in to it, for the service and for <c>watch</c>.</summary>
internal static class BrokerSettings
{
    /// <summary>No flag takes a password, because other users can read a command line.</summary>
    private const string PasswordVariable = "NMR_EDGE_BROKER_PASSWORD";

    private static readonly Setting User = new("broker-user", "NAME", "The user name at the broker.");
    private static readonly Setting PasswordFile = new(
        "broker-password-file",
        "FILE",
        $"Holds that user's password. Or set {PasswordVariable}."
    );
    private static readonly Setting Authority = new(
        "broker-ca",
        "FILE.pem",
        "The authority that signed the broker. Default: the system's."
    );
    private static readonly Setting Certificate = new("broker-cert", "FILE.pem", "A client certificate to show the broker.");
    private static readonly Setting Key = new("broker-key", "FILE.pem", "Its key.");

    public static Setting[] All => [User, PasswordFile, Authority, Certificate, Key];

    /// <remarks>The error does not repeat the text, which may hold a password.</remarks>
    public static BrokerAddress? Read(SettingValues values, Setting address, BrokerAddress? otherwise = null)
    {
        var broker = values.Text(address) is { } text
            ? BrokerAddress.Parse(text)
                ?? throw values.Wrong(
                    address,
                    $"must be like mqtt://HOST:1883 or mqtts://HOST:8883, with no user name or path. For a login, see {User.Option.Name}."
                )
            : otherwise;
        if (broker is null)
        {
            return null;
        }

        if (!broker.Tls && Array.Find([Authority, Certificate, Key], setting => values.Text(setting) is not null) is { } unused)
        {
            throw values.Wrong(unused, $"is for TLS, but {broker} is not encrypted. Write mqtts:// in its place.");
        }

        if (values.Text(PasswordFile) is not null && values.Text(User) is null)
        {
            throw values.Wrong(PasswordFile, $"needs {User.Option.Name} too.");
        }

        var login = new BrokerLogin
        {
            User = values.Text(User),
            Password = values.Path(PasswordFile) is { } path
                ? Credentials.Password(path)
                : Environment.GetEnvironmentVariable(PasswordVariable),
            Authorities = Credentials.Certificates(values, Authority),
            Certificates = Credentials.Identity(values, Certificate, Key),
        };
        return broker with { Login = login };
    }
}
