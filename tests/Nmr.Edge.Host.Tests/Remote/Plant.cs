namespace Nmr.Edge.Host.Tests.Remote;

/// <summary>The built program on an inbox, with a web page, an operator called ana and a viewer called vic.</summary>
public sealed class Plant : IDisposable
{
    private readonly int _port = Mosquitto.FreePort();

    public Plant(bool tls)
    {
        Authority = new Authority(Scratch);
        Url = $"{(tls ? "https" : "http")}://127.0.0.1:{_port}/";
        Scratch.Write("ana.password", PlantBroker.PasswordOf("ana") + "\n");
        var (certificate, key) = Authority.Issue("board");
        var config = Scratch.Write(
            "service.toml",
            """
            instrument = "line-3"
            data = "data"
            inbox_settle = "50ms"
            mqtt_listen = "off"
            commands = "http"
            http_hosts = ["line-3.plant.test"]
            check = { sample = "check-*", every = "8h", value = "t2", centre = "80ms", sigma = "1ms" }
            users = [{ name = "ana", role = "operator", password_file = "ana.password" }, { name = "vic", role = "viewer", password_env = "VIC" }]
            """
        );
        Service = Product.Start(
            [
                "--config",
                config,
                "--inbox",
                Scratch.Folder("in"),
                "--http",
                $"127.0.0.1:{_port}",
                .. tls ? ["--tls-cert", certificate, "--tls-key", key] : (string[])[],
            ],
            new() { ["VIC"] = PlantBroker.PasswordOf("vic") }
        );
    }

    public Scratch Scratch { get; } = new();

    public Authority Authority { get; }

    public string Url { get; }

    public ChildProcess Service { get; }

    public Task Started() => Service.Until(process => process.Errors.Contains("Ctrl-C stops", StringComparison.Ordinal));

    /// <summary>Saves a file in the inbox, and waits for its result.</summary>
    public Task Measure(string name, string text)
    {
        var count = Service.Lines.Count;
        File.Move(Scratch.Write("draft", text), Scratch[$"in/{name}"]);
        return Service.Until(process => process.Lines.Count > count);
    }

    public void Dispose()
    {
        Service.Dispose();
        Scratch.Dispose();
    }
}
