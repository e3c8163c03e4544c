using Nmr.Edge.Cli.Shell;
using Nmr.Edge.Updates;

namespace Nmr.Edge.Cli.Engineer.Upkeep;

/// <summary>What the service and the <c>update</c> commands must agree on.</summary>
internal static class UpdateSettings
{
    public static readonly Setting SlotsFolder = new(
        "slots",
        "DIR",
        "The folder of the two update slots. Default: /var/lib/nmr-edge-slots."
    );
    public static readonly Setting Keys = new(
        "update-keys",
        "DIR",
        "The .pub files of the keys that may sign updates. Default: /etc/nmr-edge/keys."
    );

    public static Slots SlotsOf(SettingValues values) =>
        OperatingSystem.IsLinux()
            ? new(values.Path(SlotsFolder) ?? "/var/lib/nmr-edge-slots", values.Path(Keys) ?? "/etc/nmr-edge/keys", Platform.Version)
            : throw new UsageException("Updates are installed on Linux only. Elsewhere, use `dotnet tool update`.");
}
