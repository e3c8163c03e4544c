using System.IO.Compression;
using System.Net;
using System.Net.Sockets;
using System.Security.Cryptography;
using System.Text;

namespace Nmr.Edge.Updates.Tests;

public sealed class BundleTests : IDisposable
{
    private readonly Site _site = new();

    public void Dispose() => _site.Dispose();

    [Fact]
    public async Task OpenSSL_accepts_the_signature()
    {
        ZipFile.ExtractToDirectory(_site.Pack("1.1.0"), _site.Scratch["open"]);
        using var openssl = await new ChildProcess(
            Needs.Program("openssl"),
            [
                "dgst",
                "-sha256",
                "-verify",
                _site.Scratch["publisher.pub"],
                "-signature",
                _site.Scratch["open/manifest.sig"],
                _site.Scratch["open/manifest.json"],
            ]
        ).Exited();
        Assert.Equal(["Verified OK"], openssl.Lines);
    }

    [Theory]
    [InlineData("files/lib/part.txt", "6.6.6", "does not have its signed hash")]
    [InlineData("files/lib/part.txt", "1.1.0 and more", "does not have its signed hash")]
    [InlineData("files/lib/part.txt", null, "not those that were signed")]
    [InlineData("files/extra.so", "x", "not those that were signed")]
    [InlineData("manifest.json", "{}", "altered, or signed by a key")]
    [InlineData("manifest.sig", "", "altered, or signed by a key")]
    [InlineData("manifest.sig", null, "is not signed")]
    public async Task An_altered_or_unsigned_bundle_is_refused(string entry, string? content, string cause)
    {
        var bundle = _site.Pack("1.1.0");
        Put(bundle, entry, content is null ? null : Encoding.ASCII.GetBytes(content));
        await Refused(bundle, cause);
    }

    [Fact]
    public async Task Whichever_byte_is_damaged_the_bundle_is_refused_or_unpacks_as_it_was_signed()
    {
        var (path, refusals) = (_site.Pack("1.1.0"), 0);
        var whole = File.ReadAllBytes(path);
        for (var i = 0; i < whole.Length; i += 3)
        {
            File.WriteAllBytes(path, [.. whole[..i], (byte)~whole[i], .. whole[(i + 1)..]]);
            try
            {
                using var bundle = new Bundle(path, path, _site.Slots.Keys);
                bundle.VerifyFiles();
                bundle.Unpack(bundle.Manifest.Files.Single(file => file.Path == "lib/part.txt"), _site.Scratch[$"out-{i}"]);
                Assert.Equal("1.1.0", File.ReadAllText(_site.Scratch[$"out-{i}/lib/part.txt"]));
            }
            catch (UpdateException)
            {
                refusals++;
            }
        }

        Assert.InRange(refusals, whole.Length / 6, whole.Length);
        File.WriteAllBytes(path, whole[..^30]);
        await Refused(path, "cut short");
    }

    [Fact]
    public async Task Another_key_or_architecture_is_refused()
    {
        SigningKeys.Generate(_site.Scratch["stranger"]);
        await Refused(_site.Pack(_site.Packer("1.1.0") with { KeyFile = _site.Scratch["stranger.key"] }), _site.KeyId);

        var other = Installer.ThisArchitecture == "linux-x64" ? "linux-arm64" : "linux-x64";
        await Refused(_site.Pack(_site.Packer("1.1.0") with { Architecture = other }), $"is for {other}");
    }

    [Theory]
    [InlineData("../escaped")]
    [InlineData("lib/../../escaped")]
    [InlineData("{root}/escaped")]
    [InlineData("..\\escaped")]
    [InlineData("proven")]
    public async Task A_signed_path_that_leaves_the_slot_is_refused(string path)
    {
        path = path.Replace("{root}", _site.Scratch.Root, StringComparison.Ordinal);
        await Refused(
            Signed(new BundledFile(path, 1, Convert.ToHexStringLower(SHA256.HashData("x"u8)), Executable: false)),
            "leave the slot"
        );
        Assert.Empty(Directory.GetFiles(_site.Scratch.Root, "*escaped", SearchOption.AllDirectories));
    }

    [Fact]
    public async Task An_oversized_bundle_or_content_is_refused()
    {
        await Refused(Signed(new BundledFile("large", 513L << 20, "", Executable: false)), "too large");
        using (var sparse = File.Create(_site.Scratch["large"]))
        {
            sparse.SetLength(513L << 20);
        }

        await Refused(_site.Scratch["large"], "too large");
    }

    [Theory]
    [InlineData("0.9.0")]
    [InlineData("1.0.0")]
    [InlineData("1.0.0-rc.1")]
    public async Task A_downgrade_needs_its_flag(string version)
    {
        await Refused(_site.Pack(version), "--allow-downgrade");
        await _site.Install(_site.Pack(version), allowDowngrade: true);
        Assert.Equal([version], await _site.Boot());
    }

    [Fact]
    public void Versions_have_the_order_of_the_semantic_versioning_specification()
    {
        string[] rising =
        [
            "1.0.0-alpha",
            "1.0.0-alpha.1",
            "1.0.0-alpha.beta",
            "1.0.0-beta",
            "1.0.0-beta.2",
            "1.0.0-beta.11",
            "1.0.0-rc.1",
            "1.0.0+build",
            "1.9.0",
            "1.10.0",
        ];
        Assert.Equal(rising, rising.Reverse().Order(Comparer<string>.Create(ReleaseVersion.Compare)));
    }

    [Fact]
    public async Task A_bundle_rotates_the_keys_once_it_has_passed_and_a_rollback_does_not_bring_the_old_key_back()
    {
        var next = SigningKeys.Generate(_site.Scratch["next"]);
        await Refused(_site.Pack(_site.Packer("1.1.0") with { Revoke = [_site.KeyId] }), "every trusted key");

        await _site.Install(
            _site.Pack(_site.Packer("1.1.0") with { Trust = [_site.Scratch["next.pub"]], Revoke = [_site.Scratch["publisher.pub"]] })
        );
        Assert.Equal([_site.KeyId], _site.Slots.Status().Keys);
        Disk.Rename(_site.Slots["staged"], _site.Slots["trying"]);
        Assert.True(_site.Slots.Confirm("a"));
        _site.Slots.RollBack();

        Assert.Equal([next], _site.Slots.Status().Keys);
        await Refused(_site.Pack("1.2.0"), "not trusted");
        await _site.Install(_site.Pack(_site.Packer("1.2.0") with { KeyFile = _site.Scratch["next.key"] }));
    }

    [Fact]
    public void A_key_is_never_overwritten_packed_or_mistaken_for_its_public_half()
    {
        Assert.Throws<UpdateException>(() => SigningKeys.Generate(_site.Scratch["publisher"]));
        var packer = _site.Packer("1.1.0");
        Assert.Contains(
            "private .key",
            Assert.Throws<UpdateException>(() => _site.Pack(packer with { KeyFile = _site.Scratch["publisher.pub"] })).Message
        );
        SigningKeys.Generate(Path.Join(packer.Folder, "inside"));
        Assert.Contains(
            "Move it out",
            Assert.Throws<UpdateException>(() => _site.Pack(packer with { KeyFile = Path.Join(packer.Folder, "inside.key") })).Message
        );
    }

    [Fact]
    public async Task A_stick_offers_its_newest_bundle_once()
    {
        var (stick, installer) = (_site.Scratch.Folder("stick"), new Installer(_site.Slots));
        _site.Packer("1.10.0").Pack(Path.Join(stick, "a.nmrupdate"));
        _site.Packer("1.9.0").Pack(Path.Join(stick, "b.nmrupdate"));

        Assert.Equal(Path.Join(stick, "a.nmrupdate"), installer.FindNews(stick));
        Assert.Equal("1.10.0", (await _site.Install(stick)).Version);
        _site.Slots.RollBack();
        Assert.Null(installer.FindNews(stick));
    }

    [Theory]
    [InlineData("200 OK", 0, null)]
    [InlineData("200 OK", 100, "could not be downloaded")]
    [InlineData("200 OK", 600 << 20, "too large")]
    [InlineData("404 Not Found", 0, "404")]
    public async Task A_download_is_installed_or_leaves_nothing(string status, int missing, string? cause)
    {
        var (bytes, cancellation) = (File.ReadAllBytes(_site.Pack("1.1.0")), TestContext.Current.CancellationToken);
        using var server = new TcpListener(IPAddress.Loopback, 0);
        server.Start();
        List<string> states = [];
        var installing = new Installer(_site.Slots) { Report = progress => states.Add(progress.State) }.InstallAsync(
            $"http://{server.LocalEndpoint}/b?token=secret",
            cancellation
        );
        using (var client = await server.AcceptSocketAsync(cancellation))
        {
            client.Receive(new byte[4096]);
            client.Send([.. Encoding.ASCII.GetBytes($"HTTP/1.1 {status}\r\nContent-Length: {bytes.Length + missing}\r\n\r\n"), .. bytes]);
        }

        if (cause is null)
        {
            Assert.Equal("1.1.0", (await installing).Version);
            Assert.Equal(["downloading", "verifying", "unpacking", "staged"], states.Distinct());
            return;
        }

        var message = (await Assert.ThrowsAsync<UpdateException>(() => installing)).Message;
        Assert.Contains(cause, message);
        Assert.DoesNotContain("secret", message);
        Assert.Equal([_site.Slots["lock"]], Directory.GetFileSystemEntries(_site.Slots.Folder));
    }

    private static void Put(string bundle, string name, byte[]? content)
    {
        using var zip = ZipFile.Open(bundle, ZipArchiveMode.Update);
        zip.GetEntry(name)?.Delete();
        if (content is not null)
        {
            using var entry = zip.CreateEntry(name).Open();
            entry.Write(content);
        }
    }

    /// <summary>A bundle with one more file, which the packer would refuse, signed by the trusted key.</summary>
    private string Signed(BundledFile extra)
    {
        var (path, manifest) = _site.Packer("1.1.0").Pack(_site.Scratch["signed"]);
        var bytes = (manifest with { Files = [.. manifest.Files, extra] }).ToBytes();
        using var key = SigningKeys.Load(_site.Scratch["publisher.key"]);
        Put(path, "manifest.json", bytes);
        Put(path, "manifest.sig", key.SignData(bytes, HashAlgorithmName.SHA256, DSASignatureFormat.Rfc3279DerSequence));
        Put(path, "files/" + extra.Path, "x"u8.ToArray());
        return path;
    }

    /// <summary>With an earlier update staged, so that there is something to lose.</summary>
    private async Task Refused(string bundle, string cause)
    {
        if (_site.Slots.Status().Keys.Contains(_site.KeyId))
        {
            await _site.Install(_site.Pack("1.0.1"));
        }

        var before = _site.Fingerprint();
        Assert.Contains(cause, (await Assert.ThrowsAsync<UpdateException>(() => _site.Install(bundle))).Message);
        Assert.Equal(before, _site.Fingerprint());
    }
}
